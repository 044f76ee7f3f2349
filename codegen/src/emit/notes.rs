//! The lines of a solver's documentation that say what was opaque, and how to make it faster.

use super::Emitter;
use crate::model::Leaf;

const MOST_LISTED: usize = 6;
const LONGEST_QUOTE: usize = 60;

impl Emitter {
    pub(super) fn notes(&self) -> Vec<String> {
        let model = &self.model;
        if let Some(reason) = &model.unread {
            let remedy = if model.signature.is_hidden() {
                "spell out the state's type, as in `Vector3<f64>`"
            } else {
                "avoid that"
            };
            let reason = reason.replace('\n', " ");
            return vec![
                String::new(),
                format!(
                    "The macro did not read the body, so the function is called: {reason}. For a faster solver, {remedy}."
                ),
            ];
        }
        let mut leaves: Vec<&Leaf> = model.used_leaves().filter(|leaf| !leaf.is_parameter).collect();
        leaves.sort_by_key(|leaf| (!leaf.dependence.state, !leaf.is_guess, !leaf.dependence.time));
        let mut lines: Vec<String> = Vec::new();
        for line in leaves.iter().take(50).map(|leaf| self.note(leaf)) {
            lines.extend((!lines.contains(&line)).then_some(line));
        }
        if lines.len() > MOST_LISTED {
            lines.splice(MOST_LISTED.., ["- There are more.".to_owned()]);
        }
        let heading = ["", "The macro cannot see into these:", ""].map(str::to_owned);
        if lines.is_empty() { lines } else { heading.into_iter().chain(lines).collect() }
    }

    fn note(&self, leaf: &Leaf) -> String {
        let cost = match (leaf.dependence.state, leaf.dependence.time) {
            (true, _) => {
                "depends on the state, so the function is called for f. Write it out for a faster solver"
            }
            (_, true) => {
                "depends on time, and is evaluated whenever it is needed. Write it out to have it differentiated"
            }
            _ => "is computed once, in `new`",
        };
        let guess = if leaf.is_guess && !leaf.dependence.state && self.falls_back {
            " It is taken for a scalar; if it is not one, the function is called, which is slower. \
             Then bind it first with its type, as in `let a: Matrix2<f64> = …;`."
        } else {
            ""
        };
        format!("- `{}` {cost}.{guess}", quoted(leaf))
    }
}

/// The start of the leaf's source, with the spaces that a person would write.
pub(super) fn quoted(leaf: &Leaf) -> String {
    let mut text = leaf.source.to_string().split_whitespace().collect::<Vec<_>>().join(" ").replace('`', "'");
    for (wide, narrow) in
        [(" . ", "."), (" :: ", "::"), (" ,", ","), (" (", "("), (" [", "["), (" !", "!"), ("& ", "&")]
    {
        text = text.replace(wide, narrow);
    }
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
