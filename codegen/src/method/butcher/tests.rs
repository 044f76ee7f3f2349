use super::*;
use crate::model::constants;

fn named(name: &str) -> Table {
    (Named::ALL.iter().find(|named| named.name == name).unwrap().table)()
}

/// Rows of A and then b, with `;` between rows and `,` between entries.
fn table(text: &str) -> Table {
    let row = |text| constants(&syn::parse_str(&format!("[{text}]")).unwrap(), f64::MAX).unwrap();
    let mut rows: Rows = text.split(';').map(row).collect();
    let b = rows.pop().unwrap();
    Table::new(rows, b)
}

fn collocation_tables() -> impl Iterator<Item = (Collocation, usize, Table)> {
    Collocation::ALL
        .into_iter()
        .flat_map(|family| family.stages().map(move |stages| (family, stages, family.table(stages))))
}

#[test]
fn collocation_methods_have_their_known_order_and_stability() {
    for (family, stages, table) in collocation_tables() {
        let found = Properties::of(&table);
        let (lost, sign) = (family as usize, if stages % 2 == 0 { 1.0 } else { -1.0 });
        assert_eq!((found.order.order, found.order.stage_order), (2 * stages - lost, stages));
        assert_eq!(found.stability.at_infinity(), [sign, 0.0, -sign][lost]);
        assert!(found.a_stable && found.newton_converges, "{family:?} {stages}");
        assert_eq!(found.l_stable(), family == Collocation::Radau);
        assert_eq!(found.algebraically_stable, family != Collocation::Lobatto);
        assert_eq!(found.against_conservation().is_none(), family == Collocation::Gauss);
    }
}

#[test]
fn trees_agree_with_the_simplifying_assumptions() {
    for (_, _, table) in collocation_tables().filter(|&(_, stages, _)| stages <= 7) {
        let by_trees = trees::first_miss(&table).map_or(trees::HIGHEST_ORDER, |miss| miss.order - 1);
        assert_eq!(by_trees, Order::of(&table).order);
    }
}

#[test]
fn stability_functions_are_pade_approximants() {
    for (family, stages, table) in collocation_tables() {
        let Stability { numerator, denominator } = Stability::of(&table);
        let (m, n) = [(stages, stages), (stages - 1, stages), (stages - 1, stages - 1)][family as usize];
        for (found, degree, sign) in [(numerator, m, 1), (denominator, n, -1)] {
            assert_eq!(found.0.len(), degree + 1);
            for (k, pair) in found.0.windows(2).enumerate() {
                let ratio = Precise::ratio(sign * (degree - k) as i64, ((m + n - k) * (k + 1)) as i64);
                assert!((&pair[0] * ratio - &pair[1]).is_negligible());
            }
        }
    }
}

#[test]
fn named_tables_have_the_properties_that_cooper_gives() {
    // Order, (4.1), (4.2), algebraic stability, A-stability, Assumption 1.3a, and R(∞).
    for (name, order, flags, at_infinity) in [
        ("euler", 1, "-----", f64::INFINITY),
        ("rk4", 4, "-----", f64::INFINITY),
        ("backward_euler", 1, "--+++", 0.0),
        ("midpoint", 2, "+++++", -1.0),
        ("trapezoid", 2, "-+-++", -1.0),
        ("cooper2", 2, "+++++", 1.0),
        ("cooper3", 3, "++---", -1.0),
        ("cooper4", 4, "++---", -1.0),
        ("cooper_sdirk", 3, "-+-++", 0.464452),
    ] {
        let found = Properties::of(&named(name));
        let keeps =
            [found.against_conservation(), found.against_normalised_conservation()].map(|x| x.is_none());
        let found_flags =
            [keeps[0], keeps[1], found.algebraically_stable, found.a_stable, found.newton_converges];
        assert_eq!(found.order.order, order, "{name}");
        assert_eq!(found_flags.map(|flag| if flag { "+" } else { "-" }).concat(), flags, "{name}");
        let limit = found.stability.at_infinity();
        assert!(limit == at_infinity || (limit - at_infinity).abs() < 1e-6, "{name}");
    }
    let near = |found: &Precise, printed: f64| (found.to_f64() - printed).abs() < 5e-7;
    let sdirk = named("cooper_sdirk");
    assert!(near(&named("cooper3").b[0], 1.351207) && near(&sdirk.a[0][0], 0.3791205));
    assert!(near(&sdirk.b[0], -0.1945356) && near(&sdirk.b[1], 0.5383640));
}

#[test]
fn radau_has_its_published_eigenvalues() {
    let found = Properties::of(&Collocation::Radau.table(3));
    assert!((found.mu() - 2.681083).abs() < 1e-6 && (found.pole().recip() - 0.274888829595677).abs() < 1e-15);
}

#[test]
fn missed_condition_is_named() {
    let objection = |table: &Table, order| Order::of(table).objection(order).unwrap_or_default();
    // Simpson's weights on stages that are too rough for them.
    let rough = table("0, 0, 0; 1/2, 0, 0; 0, 1, 0; 1/6, 2/3, 1/6");
    assert!(objection(&rough, 3).contains("order 2, not 3: the condition Σ bᵢ aᵢⱼ cⱼ = 1/6 of order 3"));
    assert!(objection(&named("rk4"), 5).contains("Σ bᵢ cᵢ⁴ = 1/5"));
    assert!(objection(&table("0; 0.9"), 1).contains("Σ bᵢ = 1 of order 1"));
    let gauss = |low, high| table(&format!("0.25, {low}; {high}, 0.25; 0.5, 0.5"));
    assert!(objection(&gauss("-0.0386751346", "0.5386751346"), 4).contains("16 digits"));
    let decimals = gauss("-0.038675134594813", "0.538675134594813");
    assert_eq!(objection(&decimals, 4), "");
    assert!(Properties::of(&decimals).against_conservation().is_none() && Properties::of(&decimals).a_stable);
}

#[test]
fn a_stability_is_decided_on_the_whole_axis() {
    let sdirk = |g: &str| table(&format!("{g}, 0; 1 - 2 * ({g}), {g}; 1/2, 1/2"));
    for (gamma, stable) in
        [("0.24", false), ("1/4", true), ("1/2 - sqrt(3)/6", false), ("1/2 + sqrt(3)/6", true)]
    {
        assert_eq!(Properties::of(&sdirk(gamma)).a_stable, stable, "{gamma}");
    }
    // L-stable but for a bump near the origin.
    let bump = Properties::of(&table("0.1, 0; 0.9, 0.1; 0.9, 0.1"));
    assert!(bump.stability.at_infinity() == 0.0 && !bump.a_stable);
}

#[test]
fn blocks_rebuild_the_matrix() {
    for (family, stages, table) in collocation_tables() {
        let a = table.coupling();
        let blocks = Blocks::of(&a).unwrap();
        assert_eq!((blocks.real.len(), blocks.complex.len()), (a.len() % 2, a.len() / 2));
        assert!(blocks.distance(&a) < 1e-11, "{family:?} {stages}: {}", blocks.distance(&a));
    }
    let singular = "1/6, -1/6, 0; 1/6, 1/3, 0; 1/6, 5/6, 0; 1/6, 2/3, 1/6";
    let (defective, nilpotent) = ("1/4, 1, 0; 0, 1/4, 1; 0, 0, 1/4; 0, 0, 1", "0, 1; 0, 0; 1/2, 1/2");
    for a in [singular, defective, nilpotent].map(|text| table(text).a) {
        assert!(Blocks::of(&a).unwrap().distance(&a) < 1e-4);
    }
}
