//! The names of fields, as each language and form encoder spells them.

/// Whether a name is the `declared` one in any usual case, such as `sourceUrl`, `SourceUrl` or `source-url`.
/// `colour` may be spelt `color`.
pub fn is_spelling_of(sent: &str, declared: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|byte| !b"_- ".contains(byte)).map(|byte| byte.to_ascii_lowercase())
    }
    // axios marks a field that holds JSON with braces.
    let sent = sent.strip_suffix("{}").unwrap_or(sent);
    let is = |name: &str| letters(sent).eq(letters(name));
    !sent.starts_with('_')
        && (is(declared) || (declared.contains("colour") && is(&declared.replace("colour", "color"))))
}

/// A path's first step, and the path that is left. `webhook[url]`, `webhook.url` and `webhook__url` are all one.
pub fn split(path: &str) -> (&str, &str) {
    let (step, rest) = match path.strip_prefix('[') {
        Some(bracketed) => bracketed.split_once(']').unwrap_or((path, "")),
        None => {
            let end = [path.find(['[', '.']), path.find("__")].into_iter().flatten().min();
            path.split_at(end.unwrap_or(path.len()))
        }
    };
    (step, rest.strip_prefix('.').or_else(|| rest.strip_prefix("__")).unwrap_or(rest))
}

/// What is left of a path, without the brackets around its first step.
pub(super) fn plain(path: &str) -> String {
    path.strip_prefix('[').map_or_else(|| path.to_owned(), |bracketed| bracketed.replacen(']', "", 1))
}

/// A field that is named by one of Rust's keywords is declared as `r#name`.
pub fn unraw(identifier: &str) -> &str {
    identifier.trim_start_matches("r#")
}
