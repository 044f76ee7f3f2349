//! The types of time and of the state, as far as their spelling tells.

use quote::ToTokens;
use syn::{Error, Expr, ItemFn, Result, Stmt, Type};

use super::syntax::{is_one_of, macro_rows, ungrouped, unwrapped, words};
use super::types::{LARGEST_SIDE, Names, Numeric, Precision, Shape};

const TIME: &str =
    "the first argument is time, even if the equation does not use it; add `_t: f64` before the state";

/// Refuses a first argument that cannot be a float.
pub fn check_time(time: &Type) -> Result<()> {
    let is_float = match (ungrouped(time), Numeric::read_any_size(time, &Names::default())) {
        (Type::Path(_), Some(numeric)) => numeric == Numeric::real(numeric.precision),
        (Type::Path(path), None) => path.path.segments.last().is_some_and(|name| {
            let name = name.ident.to_string();
            !name.strip_prefix(['i', 'u']).is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok())
        }),
        (other, _) => matches!(other, Type::Macro(_)),
    };
    if is_float { Ok(()) } else { Err(Error::new_spanned(time, TIME)) }
}

/// The type that the function returns, and what the name of time's type stands for.
pub fn read(
    function: &ItemFn,
    time: &Type,
    state: Option<&Type>,
    returned: &Type,
) -> Result<(Numeric, Names)> {
    let types = [state.unwrap_or(returned), returned];
    for ty in [time, types[0], returned] {
        check_concrete(function, ty)?;
    }
    types.into_iter().try_for_each(check_state)?;

    let spelt = |ty| Numeric::read_any_size(ty, &Names::default()).map(|numeric| numeric.precision);
    let precision = [types[0], returned, time].into_iter().find_map(spelt).unwrap_or(Precision::Aliased);
    let alias = spelt(time).is_none().then(|| (ungrouped(time).to_token_stream().to_string(), precision));
    let names = Names { alias, inferred: None };
    if spelt(time).is_some_and(|own| own != precision) {
        let message = format!(
            "the first argument is time; make it `{}`, like the entries of the result",
            precision.name()
        );
        return Err(Error::new_spanned(time, message));
    }

    let numeric = match types.map(|ty| Numeric::read(ty, &names)) {
        [Some(state), Some(result)] if state != result => {
            return Err(Error::new_spanned(
                returned,
                "a derivative has the type of its state; return that type",
            ));
        }
        [Some(known), _] | [_, Some(known)] => known,
        _ => Numeric::read_any_size(returned, &names)
            .zip(shape_of_result(function))
            .map_or(Numeric::real(precision).with_shape(Shape::Hidden), |(entry, shape)| {
                entry.with_shape(shape)
            }),
    };
    if !numeric.shape.is_readable() {
        let message = format!(
            "a fixed size is 1 to {LARGEST_SIDE} rows and columns; for more use the solvers with run-time sizes"
        );
        return Err(Error::new_spanned(types[0], message));
    }
    Ok((numeric, names))
}

fn check_concrete(function: &ItemFn, ty: &Type) -> Result<()> {
    let generics = &function.sig.generics;
    let words = words(ty.to_token_stream());
    let message = if let Some(size) = generics.const_params().find(|size| words.contains(&size.ident)) {
        format!(
            "a solver is made for one size; make `{0}` an item, as in `const {0}: usize = 2;`",
            size.ident
        )
    } else if let Some(scalar) = generics.type_params().find(|scalar| words.contains(&scalar.ident)) {
        format!(
            "a solver is made for one type; write `f64` or `f32` for `{0}`, or declare `type {0} = f64;`",
            scalar.ident
        )
    } else {
        return Ok(());
    };
    Err(Error::new_spanned(ty, message))
}

/// Refuses what can be no alias of a state. rustc judges the rest.
fn check_state(ty: &Type) -> Result<()> {
    let fix = match ungrouped(ty) {
        Type::Reference(reference) if reference.mutability.is_none() => return check_state(&reference.elem),
        Type::Reference(_) => "a solver does not lend its state for writing; take it by value or by `&`",
        Type::Tuple(_) => "a tuple cannot be a state; use an array or a vector, as in `[x, v]: [f64; 2]`",
        Type::Path(path)
            if path
                .path
                .segments
                .last()
                .is_some_and(|last| ["DMatrix", "DVector", "Vec"].iter().any(|name| last.ident == name)) =>
        {
            "a state has a fixed size, as in `SVector<f64, 8>`; for others use the solvers with run-time sizes"
        }
        Type::Path(_) | Type::Array(_) | Type::Macro(_) => return Ok(()),
        _ => "a state is a float, a `Complex`, or an array or an nalgebra matrix of them with a fixed size",
    };
    Err(Error::new_spanned(ty, fix))
}

/// The shape of a result that is written out entry by entry, which rustc holds to be that of the state.
fn shape_of_result(function: &ItemFn) -> Option<Shape> {
    let Stmt::Expr(last, None) = function.block.stmts.last()? else { return None };
    let shape = match unwrapped(last) {
        Expr::Array(array) if array.elems.iter().all(is_unconditional) => Shape::Array(array.elems.len()),
        Expr::Macro(call) if is_one_of("vector", &call.mac) => {
            Shape::Matrix(macro_rows(&call.mac)?.first()?.len(), 1)
        }
        Expr::Macro(call) if is_one_of("matrix", &call.mac) => {
            let rows = macro_rows(&call.mac)?;
            Shape::Matrix(rows.len(), rows.first()?.len())
        }
        _ => return None,
    };
    shape.is_readable().then_some(shape)
}

fn is_unconditional(entry: &Expr) -> bool {
    !entry.to_token_stream().to_string().starts_with('#')
}
