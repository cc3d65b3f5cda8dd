//! Tables that are computed from a formula.

/// A static table. The compiler fills it, except for WebAssembly: there it is filled at first use,
/// since the formula is a far smaller download than its values.
macro_rules! table {
    ($(#[$doc:meta])* static $name:ident: $type:ty = $values:expr;) => {
        $(#[$doc])*
        #[cfg(not(target_family = "wasm"))]
        static $name: $type = $values;
        #[cfg(target_family = "wasm")]
        static $name: std::sync::LazyLock<$type> = std::sync::LazyLock::new(|| $values);
    };
}

pub(crate) use table;
