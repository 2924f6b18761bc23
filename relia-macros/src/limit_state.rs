//! `limit_state!`.

use crate::body::{self, Names};
use crate::input::Input;
use crate::support::{Errors, Krate, allowances, hidden, name_of, warning};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Block, Expr, ExprClosure, Pat, Stmt, Token};

/// The listed inputs, if any, and the body.
fn parse(input: ParseStream) -> syn::Result<(Option<Vec<Input>>, Vec<Stmt>)> {
    if input.is_empty() {
        return Err(input.error("expected a limit state, such as `R - S` or `|R, S| R - factor*S`"));
    }
    let fork = input.fork();
    let closure = fork.parse::<Expr>().ok().and_then(|expr| match crate::support::bare(&expr) {
        Expr::Closure(closure) => Some(closure.clone()),
        _ => None,
    });
    let Some(ExprClosure { inputs, body, .. }) = closure else {
        if fork.parse::<Token![,]>().is_ok() && fork.is_empty() {
            let expr = input.parse()?;
            input.parse::<Token![,]>()?;
            return Ok((None, vec![Stmt::Expr(expr, None)]));
        }
        return Ok((None, Block::parse_within(input)?));
    };
    input.parse::<Expr>()?;
    input.parse::<Option<Token![,]>>()?;
    let listed = inputs.iter().map(|pattern| {
        let (pattern, ty) =
            if let Pat::Type(typed) = pattern { (&*typed.pat, Some(&*typed.ty)) } else { (pattern, None) };
        let Pat::Ident(binding) = pattern else {
            return Err(syn::Error::new_spanned(
                pattern,
                "expected a variable's name: the model binds by name",
            ));
        };
        Ok(Input { mutable: binding.mutability.is_some(), ..Input::new(binding.ident.clone(), ty)? })
    });
    Ok((Some(listed.collect::<syn::Result<_>>()?), vec![Stmt::Expr(*body, None)]))
}

pub(crate) fn expand(input: TokenStream) -> syn::Result<TokenStream> {
    let (listed, statements) = parse.parse2(input)?;
    let (krate, mut errors) = (Krate::find(), Errors::default());
    let source = crate::source::text(&quote!(#(#statements)*));
    let names: Vec<_> = listed.iter().flatten().map(|input| input.name.clone()).collect();
    for (i, name) in names.iter().enumerate().filter(|(i, name)| names[..*i].contains(name)) {
        errors.on(&names[i], relia_rules::Fault::duplicate("variable", name_of(name)));
    }
    body::check_is_margin(&statements, &mut errors);
    let copies = body::limit(
        &statements,
        if listed.is_some() { Names::Listed(&names) } else { Names::Bare },
        &krate,
        &mut errors,
    );
    errors.finish()?;
    let used = &copies.random.used;

    let inputs = match listed {
        Some(listed) => listed,
        None => used.iter().map(|name| Input::new(name.clone(), None)).collect::<syn::Result<_>>()?,
    };
    let ignored: Vec<_> = inputs.iter().filter(|input| !used.contains(&input.name)).collect();
    let warnings = ignored.iter().filter(|input| !name_of(&input.name).starts_with('_')).map(|input| {
        warning(
            &input.name,
            &format!("the limit state does not use `{}`; use it, or take it off the list", input.name),
        )
    });
    let lengths: Vec<_> = inputs.iter().filter_map(|input| input.length.as_ref()).collect();
    let scalars = inputs.len() - lengths.len();
    // A lone generic constant must stand by itself.
    let count = if let ([only], 0) = (&lengths[..], scalars) {
        quote!(#only)
    } else {
        quote!(#scalars #(+ (#lengths))*)
    };
    let (root, private, allow) = (krate.root(), krate.private(Span::call_site()), allowances());
    let (list, ignored, bindings) =
        (Input::list(&inputs), Input::list(ignored.iter().copied()), Input::bindings(&inputs, &krate));
    let shields = Input::shields(inputs.iter().map(|input| &input.name));
    let answer = crate::copies::answer(&copies, &quote!(#shields #bindings), |own| quote!(#(#own)*), &krate);
    let (request, result) = (hidden("request"), hidden("limit_state"));
    let request = quote!(#request: &mut #private::Request<'_>);
    // A `LimitState` has its number of inputs in its type.
    let made = if inputs.iter().any(Input::is_slice) {
        let lengths = Input::lengths(&inputs);
        quote!({ #lengths #private::Formulas::new(move |_, _, #request| { #answer }).get(0, 0, #list, #source) })
    } else {
        // Where the request is known, as in `gradient`, inlining leaves only the copy that answers it.
        let code = quote!(#[inline(always)] move |#request| { #answer });
        quote!(#root::LimitState::<{ #count }, _>::__new(const { #list }, const { #ignored }, #source, #code))
    };
    Ok(quote!({
        #(#warnings)*
        #allow
        let #result = #made;
        #result
    }))
}
