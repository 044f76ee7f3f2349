//! Bounds the depth of a syntax tree from its tokens, before anything recurses over it.

use proc_macro2::{TokenStream, TokenTree};

/// An unoptimised macro walks a tree this deep on rustc's stack with room to spare.
const GREATEST_DEPTH: usize = 600;
/// The parser takes this many times more stack for a pair of brackets than a walk does for an operator.
const BRACKETS: usize = 4;

pub fn is_too_deep(tokens: &TokenStream) -> bool {
    depth(tokens.clone(), 0) > GREATEST_DEPTH
}

/// A sum is as deep as its terms are many, and then as deep as its deepest term.
fn depth(tokens: TokenStream, above: usize) -> usize {
    if above > GREATEST_DEPTH {
        return above;
    }
    let (mut deepest, mut sum) = (above, Sum::default());
    let mut after_braces = false;
    for token in tokens {
        match &token {
            TokenTree::Punct(mark) => match mark.as_char() {
                ',' | ';' => sum = Sum::default(),
                '+' | '-' => sum = Sum { terms: sum.terms + 1, links: 0, inside: 0, ..sum },
                _ => sum.links += 1,
            },
            TokenTree::Ident(word) if word == "else" || word == "as" => sum.links += 1,
            // A statement that ends with braces needs no semicolon.
            TokenTree::Ident(_) if after_braces => sum = Sum::default(),
            TokenTree::Ident(word) if word == "return" || word == "break" => sum.links += BRACKETS,
            TokenTree::Group(group) => {
                sum.inside = sum.inside.max(depth(group.stream(), above + BRACKETS) - above);
                sum.links += 1;
            }
            _ => {}
        }
        after_braces =
            matches!(token, TokenTree::Group(group) if group.delimiter() == proc_macro2::Delimiter::Brace);
        sum.deepest_term = sum.deepest_term.max(sum.links + sum.inside);
        deepest = deepest.max(above + sum.terms + sum.deepest_term);
    }
    deepest
}

#[derive(Default)]
struct Sum {
    terms: usize,
    deepest_term: usize,
    /// The operators, methods and indices of the present term.
    links: usize,
    /// The depth inside its deepest brackets.
    inside: usize,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chains_and_nests_count_and_lists_do_not() {
        let is_deep = |text: String| is_too_deep(&text.parse().unwrap());
        for link in ["x + ", "x * ", "x.sin().", "-", "!", "if a { b } else "] {
            assert!(is_deep(link.repeat(700) + "x") && !is_deep(link.repeat(100) + "x"), "{link}");
        }
        assert!(is_deep("(".repeat(200) + &")".repeat(200)));
        for item in ["a * b + c, ", "s += a * b; ", "if a < b { s += a; } "] {
            assert!(!is_deep(item.repeat(5000)), "{item}");
        }
    }
}
