//! Operators, places and literals.

use super::coerce::is_float;
use super::{Names, Rewriter, Shape, Slot};
use crate::support::{Errors, at, bare, is_f64, signed_literal};
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary, ExprCast, Lit, Member, UnOp};

pub(super) fn is_comparison(op: BinOp) -> bool {
    matches!(op, BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_))
}

impl Rewriter<'_> {
    /// Rewrites an expression in place, and returns its shape.
    pub(super) fn expr(&mut self, expr: &mut Expr) -> Shape {
        match expr {
            Expr::Path(path) => path
                .path
                .get_ident()
                .filter(|_| path.qself.is_none())
                .map_or(Shape::Plain, |name| self.name(name)),
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Group(syn::ExprGroup { expr, .. })
            | Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::Unary(syn::ExprUnary { expr, .. }) => self.expr(expr),
            Expr::Try(attempt) => self.expr(&mut attempt.expr).element(),
            Expr::Binary(binary) => self.binary(binary),
            Expr::Assign(assign) => {
                let from = self.expr(&mut assign.right);
                self.assign(&assign.left, &from);
                let to = self.expr(&mut assign.left);
                self.coerce(&mut assign.right, &from, &to);
                Shape::Plain
            }
            Expr::Cast(cast) => {
                let (shape, replacement) = self.cast(cast);
                *expr = replacement.unwrap_or_else(|| expr.clone());
                shape
            }
            Expr::Tuple(tuple) => Shape::tuple(tuple.elems.iter_mut().map(|part| self.expr(part)).collect()),
            Expr::Array(array) => self.alike(array.elems.iter_mut()).sequence(),
            Expr::Repeat(repeat) => self.expr(&mut repeat.expr).sequence(),
            Expr::Range(range) => {
                self.alike(range.start.iter_mut().chain(&mut range.end).map(|end| &mut **end))
            }
            Expr::Index(index) => {
                self.refuse_in_bare_form(&index.expr);
                let base = self.expr(&mut index.expr);
                if self.expr(&mut index.index) == Shape::Random {
                    self.errors.on(
                        &index.index,
                        "a random value cannot be an index; use `interpolate`, or choose with `if`",
                    );
                }
                if matches!(bare(&index.index), Expr::Range(_)) { base } else { base.element() }
            }
            Expr::Field(field) => {
                self.refuse_in_bare_form(&field.base);
                let base = self.expr(&mut field.base);
                if let Member::Unnamed(index) = &field.member {
                    base.field(index.index as usize)
                } else {
                    base
                }
            }
            Expr::Struct(literal) => {
                for field in &mut literal.fields {
                    if self.expr(&mut field.expr) == Shape::Random {
                        self.errors
                            .on(&field.expr, "a struct cannot hold a random value; use a tuple or an array");
                    }
                }
                literal.rest.iter_mut().for_each(|rest| drop(self.expr(rest)));
                Shape::Plain
            }
            Expr::Call(_) => self.call(expr),
            Expr::MethodCall(_) => self.method(expr),
            Expr::Macro(call) => self.macro_call(&mut call.mac),
            Expr::Async(_) | Expr::Await(_) => {
                self.errors
                    .on(&*expr, "a limit state cannot be `async`; block on the call inside a `BlackBox`");
                Shape::Plain
            }
            _ => self.control(expr),
        }
    }

    /// Expressions that must have one type.
    pub(super) fn alike<'e>(&mut self, values: impl Iterator<Item = &'e mut Expr>) -> Shape {
        let slot = self.slot();
        values.fold(Shape::Plain, |_, value| self.flow(value, slot))
    }

    fn refuse_in_bare_form(&mut self, base: &Expr) {
        if let (Names::Bare, Expr::Path(path)) = (self.names, bare(base))
            && let Some(name) =
                path.path.get_ident().filter(|name| self.binding(name).is_none() && *name != "self")
        {
            let advice =
                format!("list the variables, as in `|R, S| ..`; an array of them is `{name}: [f64; 20]`");
            self.errors
                .on(name, format!("without a list, every name is one random number, `{name}` too; {advice}"));
        }
    }

    fn binary(&mut self, binary: &mut ExprBinary) -> Shape {
        if let BinOp::BitXor(token) = binary.op {
            // `^` binds loosely, so its operands are not what the user meant, and their faults are not real.
            let before = std::mem::take(&mut self.errors);
            let shape = self.expr(&mut binary.left).join(&self.expr(&mut binary.right));
            let inner: Errors = std::mem::replace(&mut self.errors, before);
            if shape == Shape::Random
                || [&binary.left, &binary.right]
                    .iter()
                    .any(|side| signed_literal(side).is_some_and(|l| is_float(l.0)))
            {
                let others = inner.finish().err().into_iter().flatten();
                others
                    .filter(|error| error.to_string().starts_with("`^`"))
                    .for_each(|error| self.errors.push(error));
                self.errors.on(token, "`^` is not a power in Rust; write `x.powi(2)`, or `x.powf(1.5)`");
            } else {
                inner.finish().unwrap_or_else(|error| self.errors.push(error));
            }
            return shape;
        }
        if let (BinOp::Mul(_), Expr::Unary(starred)) = (binary.op, &*binary.right)
            && matches!(starred.op, UnOp::Deref(_))
            && signed_literal(&starred.expr).is_some()
        {
            self.errors.on(starred.op, "`**` is not a power in Rust; write `x.powi(2)`, or `x.powf(1.5)`");
        }
        let (left, right) = (self.expr(&mut binary.left), self.expr(&mut binary.right));
        for (shape, other) in [(&left, &binary.right), (&right, &binary.left)] {
            if *shape == Shape::Random {
                self.refuse_integer(other);
            }
        }
        let shape =
            if left == Shape::Random || right == Shape::Random { Shape::Random } else { left.join(&right) };
        match binary.op {
            BinOp::AddAssign(_)
            | BinOp::SubAssign(_)
            | BinOp::MulAssign(_)
            | BinOp::DivAssign(_)
            | BinOp::RemAssign(_) => {
                self.assign(&binary.left, &right);
                Shape::Plain
            }
            BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_) => shape,
            _ => Shape::Plain,
        }
    }

    /// Refuses an integer literal where an `f64` must stand.
    pub(super) fn refuse_integer(&mut self, expr: &Expr) {
        if let Some((literal @ Lit::Int(integer), _)) =
            signed_literal(expr).filter(|(literal, _)| !is_float(literal))
        {
            self.errors.on(
                literal,
                format!(
                    "`{integer}` is an integer, and this is `f64` arithmetic; write `{}.0`",
                    integer.base10_digits()
                ),
            );
        }
    }

    fn cast(&mut self, cast: &mut ExprCast) -> (Shape, Option<Expr>) {
        let shape = self.expr(&mut cast.expr);
        let (value, ty, span) = (&cast.expr, &cast.ty, at(cast.expr.span()));
        let private = self.krate.private(span);
        match shape {
            Shape::Plain => (shape, None),
            _ if is_f64(ty) => (
                Shape::Random,
                Some(Expr::Verbatim(quote_spanned!(span=> #private::AsReal::into_real(#value)))),
            ),
            Shape::Random => {
                let advice = "keep it an `f64`: use `floor()` or `round()` for a step, or `interpolate` to look up a table";
                let (token, target) = (cast.as_token, quote::ToTokens::to_token_stream(ty));
                self.errors.on(
                    quote::quote!(#token #ty),
                    format!(
                        "a random value cannot be cast to `{target}`: its derivatives would be lost; {advice}"
                    ),
                );
                (Shape::Plain, None)
            }
            _ => (
                Shape::Plain,
                Some(Expr::Verbatim(quote_spanned!(span=> (#private::NotRandom::plain(#value) as #ty)))),
            ),
        }
    }

    /// Widens whatever binding lies under `place`, so that it can hold `shape` there.
    pub(super) fn assign(&mut self, place: &Expr, shape: &Shape) {
        match bare(place) {
            _ if !shape.is_random() => {}
            Expr::Path(path) => {
                if let Some(binding) = path.path.get_ident().and_then(|name| self.binding(name)).cloned() {
                    self.widen(binding.slot, shape);
                    let whole = if *shape == Shape::Random { Shape::Random } else { Shape::Opaque };
                    binding.aliases.iter().for_each(|&alias| drop(self.widen(alias, &whole)));
                }
            }
            Expr::Index(index) => self.assign(&index.expr, &shape.clone().sequence()),
            Expr::Field(field) if matches!(field.member, Member::Unnamed(_)) => {
                self.assign(&field.base, &Shape::Opaque)
            }
            Expr::Field(field) => {
                self.errors.on(&field.member, "a struct cannot hold a random value; use a tuple or an array")
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => self.assign(&unary.expr, shape),
            Expr::Reference(reference) => self.assign(&reference.expr, shape),
            Expr::MethodCall(call) => self.assign(&call.receiver, shape),
            Expr::Tuple(tuple) => {
                tuple.elems.iter().enumerate().for_each(|(i, part)| self.assign(part, &shape.field(i)))
            }
            Expr::Array(array) => array.elems.iter().for_each(|part| self.assign(part, &shape.element())),
            _ => {}
        }
    }

    fn borrowed_by_block(&self, block: &syn::Block, inside: bool) -> Vec<Slot> {
        if let Some(syn::Stmt::Expr(tail, None)) = block.stmts.last() {
            self.borrowed(tail, inside)
        } else {
            Vec::new()
        }
    }

    /// The bindings that an expression borrows mutably; all that it reaches, if it is `inside` such a borrow.
    pub(super) fn borrowed(&self, expr: &Expr, inside: bool) -> Vec<Slot> {
        match bare(expr) {
            Expr::Path(path) => {
                path.path.get_ident().and_then(|name| self.binding(name)).map_or(Vec::new(), |binding| {
                    binding.aliases.iter().copied().chain(inside.then_some(binding.slot)).collect()
                })
            }
            Expr::Reference(reference) => {
                self.borrowed(&reference.expr, inside || reference.mutability.is_some())
            }
            Expr::Index(syn::ExprIndex { expr: base, .. }) | Expr::Field(syn::ExprField { base, .. })
                if inside =>
            {
                self.borrowed(base, true)
            }
            Expr::Unary(unary) if inside => self.borrowed(&unary.expr, true),
            Expr::Call(call) if super::coerce::is_named(&call.func, &["zip"]) => {
                call.args.iter().flat_map(|a| self.borrowed(a, false)).collect()
            }
            Expr::If(branches) => {
                let other = branches.else_branch.iter().flat_map(|(_, other)| self.borrowed(other, inside));
                self.borrowed_by_block(&branches.then_branch, inside).into_iter().chain(other).collect()
            }
            Expr::Block(block) => self.borrowed_by_block(&block.block, inside),
            Expr::MethodCall(call) => {
                let receiver =
                    self.borrowed(&call.receiver, inside || call.method.to_string().contains("_mut"));
                let zipped = call
                    .args
                    .iter()
                    .filter(|_| call.method == "zip")
                    .flat_map(|argument| self.borrowed(argument, false));
                receiver.into_iter().chain(zipped).collect()
            }
            _ => Vec::new(),
        }
    }
}
