//! From the condition of `given` to margins, which are above zero where it holds.
//!
//! A search and a sampler can follow a margin towards a rare event, and could not follow a `bool`.

use crate::support::{Krate, at, bare};
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Lit, Stmt, UnOp, parse_quote_spanned};

/// The parts of a condition that must all hold: each as a margin, and as it was written.
pub(super) fn parts(condition: &Expr) -> syn::Result<Vec<(Expr, Expr)>> {
    match bare(condition) {
        Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
            Ok([parts(&both.left)?, parts(&both.right)?].concat())
        }
        Expr::Assign(_) => Err(syn::Error::new_spanned(
            condition,
            "expected a comparison; write `==` for a discrete variable, or `observe` for a measurement",
        )),
        Expr::Binary(own)
            if matches!(own.op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_)) =>
        {
            Err(syn::Error::new_spanned(condition, "expected a comparison, as in `given R - 120.0 > 0.0;`"))
        }
        _ => Ok(vec![(margin(condition, true), condition.clone())]),
    }
}

/// Whether an expression is plainly a `bool`.
fn is_logical(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Binary(own) => {
            use BinOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
            matches!(own.op, And(_) | Or(_) | Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
        }
        Expr::Unary(own) => matches!(own.op, UnOp::Not(_)),
        Expr::Lit(own) => matches!(own.lit, Lit::Bool(_)),
        _ => false,
    }
}

/// A margin that is above zero where the condition has this `truth`.
fn margin(condition: &Expr, truth: bool) -> Expr {
    let span = at(condition.span());
    if let Expr::Block(own) = condition
        && own.label.is_none()
    {
        let mut own = own.clone();
        with_margin(&mut own.block, truth);
        return Expr::Block(own);
    }
    match bare(condition) {
        Expr::Unary(not) if matches!(not.op, UnOp::Not(_)) => margin(&not.expr, !truth),
        Expr::Binary(own) if matches!(own.op, BinOp::And(_) | BinOp::Or(_)) => {
            let (left, right) = (margin(&own.left, truth), margin(&own.right, truth));
            if matches!(own.op, BinOp::And(_)) == truth {
                parse_quote_spanned!(span=> (#left).min(#right))
            } else {
                parse_quote_spanned!(span=> (#left).max(#right))
            }
        }
        Expr::Binary(own) if is_logical(condition) && !is_logical(&own.left) && !is_logical(&own.right) => {
            comparison(own, truth)
        }
        Expr::If(choice) if choice.else_branch.is_some() => {
            let mut choice = choice.clone();
            with_margin(&mut choice.then_branch, truth);
            if let Some((_, other)) = &mut choice.else_branch {
                **other = margin(other, truth);
            }
            Expr::If(choice)
        }
        _ if truth => parse_quote_spanned!(span=> (if #condition { 1.0_f64 } else { -1.0_f64 })),
        _ => parse_quote_spanned!(span=> (if #condition { -1.0_f64 } else { 1.0_f64 })),
    }
}

fn with_margin(block: &mut syn::Block, truth: bool) {
    if let Some(Stmt::Expr(last, None)) = block.stmts.last_mut() {
        *last = margin(last, truth);
    }
}

fn comparison(comparison: &syn::ExprBinary, truth: bool) -> Expr {
    let span = at(comparison.span());
    let (left, right) = (&comparison.left, &comparison.right);
    let private = Krate::find().private(span);
    // Counts are compared too, and must not overflow.
    let excess: Expr = parse_quote_spanned!(span=> ((#left) as f64 - (#right) as f64));
    let is_strict = matches!(comparison.op, BinOp::Gt(_) | BinOp::Lt(_) | BinOp::Ne(_)) == truth;
    let signed: Expr = match comparison.op {
        BinOp::Eq(_) | BinOp::Ne(_) if is_strict => parse_quote_spanned!(span=> #excess.abs()),
        BinOp::Eq(_) | BinOp::Ne(_) => parse_quote_spanned!(span=> (-#excess.abs())),
        own if matches!(own, BinOp::Gt(_) | BinOp::Ge(_)) == truth => excess,
        _ => parse_quote_spanned!(span=> (-#excess)),
    };
    if is_strict { signed } else { parse_quote_spanned!(span=> (#signed + #private::evidence::OR_EQUAL)) }
}
