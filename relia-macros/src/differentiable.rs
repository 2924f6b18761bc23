//! `#[differentiable]`: keeps the function as it is, and adds a traced twin.
//!
//! A free function's twin hangs on a type of the same name, so `use` brings both along. A method's twin is a
//! second method.

use crate::body::{self, Shape, mentions_f64, retype};
use crate::support::{Errors, Krate, allowances, at, hidden};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{FnArg, ItemFn, Pat, ReturnType, Type, parse_quote};

pub(crate) fn expand(arguments: &TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    if !arguments.is_empty() {
        errors.on(arguments, "`#[differentiable]` takes no arguments");
    }
    let twin = match syn::parse2::<ItemFn>(item.clone()) {
        Ok(function) => twin(function, &mut errors),
        Err(_) => {
            errors.push(syn::Error::new(
                Span::call_site(),
                "`#[differentiable]` goes on a function or a method with a body",
            ));
            TokenStream::new()
        }
    };
    let errors = errors.finish().err().map(syn::Error::into_compile_error);
    // Every caller may go through the twin.
    quote!(#errors #[allow(dead_code)] #item #twin)
}

fn twin(function: ItemFn, errors: &mut Errors) -> TokenStream {
    let ItemFn { attrs, vis, mut sig, block, .. } = function;
    let (krate, name) = (Krate::find(), sig.ident.clone());
    let private = krate.private(Span::call_site());
    let is_method = sig.receiver().is_some();
    if !is_method
        && body::builtin_arity(&name.to_string())
            .is_some_and(|arity| arity == sig.inputs.len() || name == "log")
    {
        errors.on(
            &name,
            format!("in a limit state, `{name}(..)` means the built-in function; give this one another name"),
        );
    }
    if let Some(token) = sig.asyncness {
        errors.on(token, "a differentiable function cannot be `async`");
    }
    // `F: Fn(f64) -> f64` makes a parameter of type `F` random too.
    let bounded = mentions_f64(&sig.generics.params) || mentions_f64(&sig.generics.where_clause);
    let generics: Vec<_> =
        sig.generics.type_params().filter(|_| bounded).map(|p| p.ident.to_string()).collect();
    body::retype_generics(&mut sig.generics, &krate);

    let (mut parameters, mut conversions): (Vec<(Pat, Shape)>, _) = (Vec::new(), Vec::new());
    for (i, argument) in sig.inputs.iter_mut().enumerate() {
        let FnArg::Typed(typed) = argument else { continue };
        let is_generic = generics.contains(&typed.ty.to_token_stream().to_string());
        let shape = if is_generic { Shape::Opaque } else { Shape::of_type(&typed.ty) };
        retype(&mut typed.ty, &shape, &krate);
        parameters.push(((*typed.pat).clone(), shape.clone()));
        if let Some((owned, borrow)) = owned_form(&typed.ty).filter(|_| shape.is_random() && !is_generic) {
            let (given, pattern, ty) = (hidden(&format!("argument{i}")), &typed.pat, &typed.ty);
            conversions.push(quote!(let #given: #owned = #private::Argument::convert(#given); let #pattern: #ty = #borrow #given;));
            (*typed.pat, *typed.ty) =
                (Pat::Verbatim(quote!(#given)), parse_quote!(impl #private::Argument<#owned>));
        }
    }
    let mut result = Shape::Plain;
    if let ReturnType::Type(_, ty) = &mut sig.output {
        result = Shape::of_type(ty);
        retype(ty, &result, &krate);
    }
    let mut own = Errors::default();
    let statements = body::trace_function(&block.stmts, &parameters, result, &krate, &mut own).statements;
    let body = own.finish().map_or_else(
        |error| {
            errors.push(error);
            quote!(::core::unreachable!())
        },
        |()| quote!(#(#conversions)* #(#statements)*),
    );
    sig.constness = None;
    sig.ident = if is_method { body::traced_method(&name) } else { format_ident!("__relia_traced") };
    let lints = attrs.iter().filter(|a| a.path().is_ident("allow"));
    let allow = allowances();
    let function = quote! {
        #[doc(hidden)]
        #[inline]
        #allow
        #(#lints)*
        #[allow(unused, clippy::all, clippy::pedantic, clippy::nursery)]
        #vis #sig { #body }
    };
    if is_method {
        return function;
    }
    let mut name = name;
    name.set_span(at(name.span()));
    quote! {
        #[doc(hidden)]
        #[allow(non_camel_case_types, dead_code, missing_debug_implementations)]
        #vis struct #name {}
        impl #name { #function }
    }
}

/// The owned type that an argument is converted to, and `&` if the parameter borrows it. `None` for a
/// parameter that must be passed as it is: a closure, or one that is mutated.
fn owned_form(ty: &Type) -> Option<(Type, TokenStream)> {
    fn is_data(tokens: TokenStream) -> bool {
        tokens.into_iter().all(|token| match token {
            proc_macro2::TokenTree::Group(group) => is_data(group.stream()),
            other => !["&", "impl", "dyn", "fn"].contains(&other.to_string().as_str()),
        })
    }
    let (owned, borrow) = match ty {
        Type::Reference(reference) if reference.mutability.is_none() && reference.lifetime.is_none() => {
            match &*reference.elem {
                Type::Slice(syn::TypeSlice { elem, .. }) => (parse_quote!(::std::vec::Vec<#elem>), quote!(&)),
                other => (other.clone(), quote!(&)),
            }
        }
        other => (other.clone(), TokenStream::new()),
    };
    is_data(owned.to_token_stream()).then_some((owned, borrow))
}
