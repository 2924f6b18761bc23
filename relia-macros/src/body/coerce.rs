//! Lifting a plain value to the shape of the place that it flows into.

use super::macros::Arguments;
use super::{Rewriter, Shape};
use crate::support::{at, hidden, signed_literal};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Lit, Stmt};

impl Rewriter<'_> {
    pub(super) fn coerce(&self, expr: &mut Expr, from: &Shape, to: &Shape) {
        // A plain method of what a helper returned gives a plain number.
        if from != to && (!from.is_whole() || *to == Shape::Random) {
            self.lift(expr, to);
        }
    }

    pub(super) fn coerce_tail(&self, statements: &mut [Stmt], from: &Shape, to: &Shape) {
        if let Some(Stmt::Expr(tail, None)) = statements.last_mut() {
            self.coerce(tail, from, to);
        }
    }

    /// Goes down into literals and constructors, whose types rustc has not yet inferred. Lifting twice is harmless.
    fn lift(&self, expr: &mut Expr, to: &Shape) {
        let (span, private) = (at(expr.span()), self.krate.private(expr.span()));
        if let (Expr::MethodCall(call), Shape::Random) = (&mut *expr, to)
            && (call.method == "sum" || call.method == "product")
        {
            call.turbofish.get_or_insert_with(|| syn::parse_quote!(::<f64>));
        }
        match (&mut *expr, to) {
            (_, Shape::Plain) | (Expr::Return(_) | Expr::Break(_) | Expr::Continue(_), _) => {}
            (Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_) | Expr::Closure(_), _) => {}
            (Expr::Paren(paren), _) => self.lift(&mut paren.expr, to),
            (Expr::Block(block), _) if block.label.is_none() => {
                self.coerce_tail(&mut block.block.stmts, &Shape::Plain, to)
            }
            (Expr::If(branches), _) => {
                self.coerce_tail(&mut branches.then_branch.stmts, &Shape::Plain, to);
                branches.else_branch.iter_mut().for_each(|(_, other)| self.lift(other, to));
            }
            (Expr::Match(choice), _) => choice.arms.iter_mut().for_each(|arm| self.lift(&mut arm.body, to)),
            (Expr::Tuple(tuple), _) => {
                tuple.elems.iter_mut().enumerate().for_each(|(i, part)| self.lift(part, &to.field(i)))
            }
            (Expr::Array(array), _) => {
                array.elems.iter_mut().for_each(|element| self.lift(element, &to.element()))
            }
            (Expr::Repeat(repeat), _) => self.lift(&mut repeat.expr, &to.element()),
            (Expr::Reference(reference), _) if reference.mutability.is_some() => {}
            (Expr::Reference(reference), _)
                if matches!(*reference.expr, Expr::Path(_) | Expr::Field(_) | Expr::Index(_)) =>
            {
                *expr = Expr::Verbatim(quote_spanned!(span=> &#private::Lift::lift(#reference)));
            }
            (Expr::Reference(reference), _) => self.lift(&mut reference.expr, to),
            (Expr::Path(path), _) if path.path.is_ident("None") => {}
            (Expr::Call(call), _)
                if is_named(&call.func, &["new", "with_capacity", "default"])
                    && !super::mentions_f64(&call.func) => {}
            (Expr::Call(call), _) if is_named(&call.func, &["Some", "Ok", "Err"]) => {
                if !is_named(&call.func, &["Err"]) {
                    call.args.iter_mut().for_each(|value| self.lift(value, &to.element()));
                }
            }
            (Expr::Macro(call), _)
                if super::macros::is_named(&call.mac, &["panic", "unreachable", "todo", "unimplemented"]) => {
            }
            (Expr::Macro(call), _) if super::macros::is_named(&call.mac, &["vec"]) => {
                if let Some(mut arguments) = Arguments::parse(&call.mac) {
                    arguments.values.iter_mut().for_each(|value| self.lift(value, &to.element()));
                    arguments.write(&mut call.mac);
                }
            }
            (other, _) if signed_literal(other).is_some_and(|(literal, _)| !is_float(literal)) => {}
            (other, Shape::Tuple(parts)) => {
                let names: Vec<_> = (0..parts.len()).map(|i| hidden(&format!("part{i}"))).collect();
                let lifted = names.iter().zip(parts).map(|(name, part)| {
                    let mut value = Expr::Verbatim(quote!(#name));
                    self.lift(&mut value, part);
                    value
                });
                *other =
                    Expr::Verbatim(quote_spanned!(span=> ({ let (#(#names,)*) = #other; (#(#lifted,)*) })));
            }
            (other, _) => *other = Expr::Verbatim(quote_spanned!(span=> #private::Lift::lift(#other))),
        }
    }
}

pub(super) fn is_float(literal: &Lit) -> bool {
    matches!(literal, Lit::Float(_)) || literal.suffix() == "f64"
}

/// Whether a path ends in one of these names.
pub(super) fn is_named(function: &Expr, names: &[&str]) -> bool {
    matches!(function, Expr::Path(path) if path.path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name)))
}
