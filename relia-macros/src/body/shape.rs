//! Which parts of a value depend on a random variable.

use crate::support::{Krate, is_f64};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{GenericArgument, PathArguments, Type};

/// A macro sees no types, so it follows shapes instead. References do not show in a shape.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    /// As written: every `f64` is an `f64`.
    Plain,
    /// A traced number, or sequences of them.
    Random,
    /// Every `f64` inside is traced, but there may be other things too: what a helper returns.
    Opaque,
    Tuple(Vec<Shape>),
    /// An array, slice, `Vec`, iterator or `Option`.
    Sequence(Box<Shape>),
}

impl Shape {
    pub(crate) fn is_random(&self) -> bool {
        *self != Self::Plain
    }

    /// Whether every `f64` inside is traced.
    pub(super) fn is_whole(&self) -> bool {
        matches!(self, Self::Random | Self::Opaque)
    }

    pub(super) fn tuple(parts: Vec<Self>) -> Self {
        if parts.iter().any(Self::is_random) { Self::Tuple(parts) } else { Self::Plain }
    }

    pub(super) fn sequence(self) -> Self {
        if matches!(self, Self::Tuple(_) | Self::Sequence(_)) { Self::Sequence(Box::new(self)) } else { self }
    }

    pub(super) fn element(&self) -> Self {
        if let Self::Sequence(element) = self { (**element).clone() } else { self.clone() }
    }

    pub(super) fn field(&self, index: usize) -> Self {
        match self {
            Self::Tuple(parts) => parts.get(index).cloned().unwrap_or(Self::Plain),
            Self::Sequence(_) => Self::Opaque,
            other => other.clone(),
        }
    }

    /// The least shape that covers both.
    pub(super) fn join(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Plain, shape) | (shape, Self::Plain) => shape.clone(),
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                Self::Tuple(a.iter().zip(b).map(|(a, b)| a.join(b)).collect())
            }
            (Self::Sequence(a), Self::Sequence(b)) => a.join(b).sequence(),
            (Self::Random, Self::Random) => Self::Random,
            _ => Self::Opaque,
        }
    }

    /// The shape of a type in which every `f64` is traced.
    pub(crate) fn of_type(ty: &Type) -> Self {
        match ty {
            _ if !mentions_f64(ty) => Self::Plain,
            _ if is_f64(ty) => Self::Random,
            Type::Tuple(tuple) => Self::tuple(tuple.elems.iter().map(Self::of_type).collect()),
            Type::Reference(reference) => Self::of_type(&reference.elem),
            _ => element_type(&mut ty.clone())
                .map_or(Self::Opaque, |element| Self::of_type(element).sequence()),
        }
    }
}

pub(crate) fn mentions_f64(tokens: &impl ToTokens) -> bool {
    fn search(tokens: TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Group(group) => search(group.stream()),
            other => other.to_string() == "f64",
        })
    }
    search(tokens.to_token_stream())
}

fn element_type(ty: &mut Type) -> Option<&mut Type> {
    match ty {
        Type::Array(array) => Some(&mut array.elem),
        Type::Slice(slice) => Some(&mut slice.elem),
        Type::Path(path) => match &mut path.path.segments.last_mut()?.arguments {
            PathArguments::AngleBracketed(list) => match list.args.first_mut()? {
                GenericArgument::Type(element) => Some(element),
                _ => None,
            },
            _ => None,
        },
        _ => None,
    }
}

struct Traced<'a>(&'a Krate);

impl VisitMut for Traced<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        if is_f64(ty) {
            let private = self.0.private(ty.span());
            *ty = Type::Verbatim(quote!(#private::Real));
        } else {
            visit_mut::visit_type_mut(self, ty);
        }
    }

    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}
}

/// Writes the traced type for `f64` wherever `shape` is random.
pub(crate) fn retype(ty: &mut Type, shape: &Shape, krate: &Krate) {
    match (ty, shape) {
        (_, Shape::Plain) => {}
        (Type::Reference(reference), _) => retype(&mut reference.elem, shape, krate),
        (Type::Tuple(tuple), Shape::Tuple(parts)) => {
            tuple.elems.iter_mut().zip(parts).for_each(|(ty, part)| retype(ty, part, krate))
        }
        (ty, Shape::Sequence(element)) => {
            element_type(ty).into_iter().for_each(|ty| retype(ty, element, krate))
        }
        (ty, _) => Traced(krate).visit_type_mut(ty),
    }
}

pub(crate) fn retype_generics(generics: &mut syn::Generics, krate: &Krate) {
    Traced(krate).visit_generics_mut(generics);
}
