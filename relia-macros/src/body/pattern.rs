//! Patterns and `let`.

use super::coerce::is_float;
use super::{Binding, Rewriter, Shape, Slot, retype};
use crate::support::{at, bare, hidden};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Local, Pat, Token};

impl Rewriter<'_> {
    /// Binds a pattern to a value of this shape. Returns the shape that the bindings need, which is wider if
    /// something random is assigned to them later.
    pub(super) fn bind(&mut self, pattern: &mut Pat, shape: &Shape, aliases: &[Slot]) -> Shape {
        let mut each = |patterns: &mut dyn Iterator<Item = &mut Pat>, shape: Shape| {
            patterns.fold(Shape::Plain, |all, pattern| all.join(&self.bind(pattern, &shape, aliases)))
        };
        let needed = match pattern {
            // The name that `guard_numbers` adds takes no slot, as it appears only in later passes.
            Pat::Ident(binding) if binding.ident == hidden("value") => Shape::Plain,
            Pat::Ident(binding) => {
                let rest = each(&mut binding.subpat.iter_mut().map(|(_, inner)| &mut **inner), shape.clone());
                let slot = self.slot();
                self.scope
                    .push(Binding { aliases: aliases.to_vec(), ..Binding::new(binding.ident.clone(), slot) });
                self.widen(slot, shape).join(&rest)
            }
            Pat::Type(typed) => {
                let known = if super::mentions_f64(&typed.ty) && *shape == Shape::Opaque {
                    Shape::of_type(&typed.ty)
                } else {
                    shape.clone()
                };
                let needed = self.bind(&mut typed.pat, &known, aliases);
                retype(&mut typed.ty, &needed, self.krate);
                needed
            }
            Pat::Tuple(tuple) => {
                let rest = tuple.elems.iter().position(|part| matches!(part, Pat::Rest(_)));
                let skipped = if let Shape::Tuple(parts) = shape {
                    (parts.len() + 1).saturating_sub(tuple.elems.len())
                } else {
                    1
                };
                let index = |i: usize| if rest.is_some_and(|rest| i > rest) { i + skipped - 1 } else { i };
                let parts = tuple
                    .elems
                    .iter_mut()
                    .enumerate()
                    .map(|(i, part)| self.bind(part, &shape.field(index(i)), aliases))
                    .collect();
                if rest.is_some() || shape.is_whole() { Shape::Plain } else { Shape::tuple(parts) }
            }
            Pat::Slice(slice) => each(&mut slice.elems.iter_mut(), shape.element()).sequence(),
            Pat::TupleStruct(variant) => each(&mut variant.elems.iter_mut(), shape.element()).sequence(),
            Pat::Struct(fields) => {
                each(&mut fields.fields.iter_mut().map(|field| &mut *field.pat), Shape::Plain)
            }
            Pat::Or(cases) => each(&mut cases.cases.iter_mut(), shape.clone()),
            Pat::Paren(syn::PatParen { pat, .. }) | Pat::Reference(syn::PatReference { pat, .. }) => {
                self.bind(pat, shape, aliases)
            }
            Pat::Guard(guarded) => {
                let needed = self.bind(&mut guarded.pat, shape, aliases);
                self.expr(&mut guarded.guard);
                needed
            }
            Pat::Lit(_) | Pat::Range(_) if *shape == Shape::Random => {
                self.errors.on(&*pattern, "a random value cannot meet a number inside a pattern; bind it, and test it in a guard: `v if v == 0.0`");
                Shape::Plain
            }
            _ => Shape::Plain,
        };
        shape.join(&needed)
    }

    pub(super) fn local(&mut self, local: &mut Local) {
        let Some(init) = &mut local.init else { return drop(self.bind(&mut local.pat, &Shape::Plain, &[])) };
        if let (Expr::Closure(closure), Pat::Ident(name)) = (&mut *init.expr, &local.pat) {
            let (parameters, result): (Vec<_>, _) =
                (closure.inputs.iter().map(|_| self.slot()).collect(), self.slot());
            self.closure(closure, &parameters, result, &[]);
            let slot = self.slot();
            return self.scope.push(Binding {
                closure: Some((parameters, result)),
                ..Binding::new(name.ident.clone(), slot)
            });
        }
        if let (Expr::Path(path), Pat::Ident(name)) = (&*init.expr, &local.pat)
            && let Some(closure) = path
                .path
                .get_ident()
                .and_then(|other| self.binding(other))
                .filter(|other| other.closure.is_some())
        {
            return self.scope.push(Binding { name: name.ident.clone(), ..closure.clone() });
        }
        let (aliases, from) = (self.borrowed(&init.expr, false), self.expr(&mut init.expr));
        init.diverge.iter_mut().for_each(|(_, otherwise)| drop(self.expr(otherwise)));
        let written = if let Pat::Type(typed) = &local.pat { Some((*typed.ty).clone()) } else { None };
        let to = self.bind(&mut local.pat, &from, &aliases);
        // `sum()` and `collect()` need the annotation to stay with them.
        if let Some(mut ty) = written.filter(|_| {
            from != to && !from.is_whole() && matches!(bare(&init.expr), Expr::MethodCall(_) | Expr::Call(_))
        }) {
            retype(&mut ty, &from, self.krate);
            let value = &init.expr;
            *init.expr =
                Expr::Verbatim(quote_spanned!(at(value.span())=> ::core::convert::identity::<#ty>(#value)));
        }
        self.coerce(&mut init.expr, &from, &to);
    }
}

/// Turns `0.0` or `1.0..=2.0`, as a whole arm's pattern on a random value, into a guard.
pub(super) fn guard_numbers(pattern: &mut Pat) {
    let (inner, guard) = match &*pattern {
        Pat::Guard(guarded) => (&*guarded.pat, Some(&guarded.guard)),
        other => (other, None),
    };
    let (name, inner) = match inner {
        Pat::Ident(syn::PatIdent { ident, subpat: Some((_, inner)), .. }) => (ident.clone(), &**inner),
        other => (hidden("value"), other),
    };
    let Some(test) = number_test(inner, &name) else { return };
    let guard = guard.map(|guard| quote!(&& (#guard)));
    if let Ok(guard) = syn::parse2(quote!((#test) #guard)) {
        let pat = Pat::Ident(syn::PatIdent {
            attrs: Vec::new(),
            by_ref: None,
            mutability: None,
            ident: name,
            subpat: None,
        });
        *pattern = Pat::Guard(syn::PatGuard {
            attrs: Vec::new(),
            pat: Box::new(pat),
            if_token: <Token![if]>::default(),
            guard,
        });
    }
}

fn number_test(pattern: &Pat, name: &proc_macro2::Ident) -> Option<proc_macro2::TokenStream> {
    match pattern {
        Pat::Lit(literal) if is_float(&literal.lit) => Some(quote!(#name == #literal)),
        Pat::Range(range) => {
            let below =
                if matches!(range.limits, syn::RangeLimits::Closed(_)) { quote!(<=) } else { quote!(<) };
            let tests = range
                .start
                .iter()
                .map(|start| quote!(#name >= #start))
                .chain(range.end.iter().map(|end| quote!(#name #below #end)));
            Some(quote!(#(#tests)&&*))
        }
        Pat::Paren(paren) => number_test(&paren.pat, name),
        Pat::Or(cases) => {
            let tests = cases.cases.iter().map(|case| number_test(case, name)).collect::<Option<Vec<_>>>()?;
            Some(quote!(#((#tests))||*))
        }
        _ => None,
    }
}
