//! The copies of a limit's body, one for each kind of number.

use crate::body::{Copies, Rewritten};
use crate::support::{Krate, hidden};
use proc_macro2::{Span, TokenStream};
use quote::quote;

/// Statements that answer `hidden("request")`. Each copy runs `setup`, which binds its inputs, and then what `finish`
/// makes of its statements.
pub(crate) fn answer(
    copies: &Copies,
    setup: &TokenStream,
    finish: impl Fn(&[syn::Stmt]) -> TokenStream,
    krate: &Krate,
) -> TokenStream {
    let private = krate.private(Span::call_site());
    let [request, mode, inputs] = ["request", "Mode", "inputs"].map(hidden);
    let code = |Rewritten { statements, .. }: &Rewritten| {
        let statements = finish(statements);
        quote!(|#inputs| { #setup { #statements } })
    };
    let (plain, random) = (code(&copies.plain), code(&copies.random));
    let in_mode = |own: TokenStream, attribute: TokenStream| quote!({ use #private::#own as #mode; #request.random(#private::tag::<#mode>(), #attribute #random); });
    // Inlined in `gradient`, the forward copy sees its seeds as constants.
    let forward = in_mode(quote!(Forward), quote!(#[inline(always)]));
    let recorded = in_mode(quote!(Recorded), quote!());
    // The copies share these items, so that an error which names one reads the same in each.
    let preamble = &copies.random.preamble;
    quote!(#preamble #request.plain(#plain); #forward #recorded)
}
