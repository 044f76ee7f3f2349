//! runge_kutta

use proc_macro2::TokenStream;
use syn::Result;

use super::Read;
use crate::model::{Options, Signature};

pub fn expand(options: &Options, signature: &Signature, read: Read<'_>) -> Result<TokenStream> {
    options.allow(&[])?;
    let _ = signature;
    let mut emitter = read()?;
    let system = emitter.system(true);
    Ok(emitter.finish(&[], system.tokens))
}
