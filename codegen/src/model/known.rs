//! Names from the standard library and nalgebra whose habits are known.

use syn::Macro;

use super::syntax::is_one_of;

/// Methods of floats and matrices that leave their receiver as it is.
pub const PURE_METHODS: &str = "abs acos acosh add_scalar adjoint amax amin asin asinh atan atan2 atanh cbrt ceil \
    cholesky clamp clone clone_owned column component_div component_mul conj conjugate copysign cos cosh cross \
    determinant diagonal dot dotc eigenvalues exp exp_m1 fixed_columns fixed_rows fixed_view floor hypot into_owned \
    iter len ln ln_1p log10 log2 lu magnitude magnitude_squared map max mean min mul_add ncols norm norm_sqr \
    norm_squared normalize nrows pow powf powi qr recip round row scale shape signum sin sin_cos sinh sqrt sum \
    symmetric_eigenvalues symmetric_part tan tanh to_radians tr_mul trace transpose try_inverse unscale";

/// Where nalgebra's types and `Complex` come from.
pub const MODULES: &str = "base complex na nalgebra num num_complex prelude";

/// The crates whose methods, functions and macros the reader knows.
pub const CRATES: &str = "alloc anadromic core libm na nalgebra num num_complex num_traits std";

/// Types that change behind a shared reference.
pub const CELLS: &str = "Cell LazyCell Mutex OnceCell OnceLock RefCell RwLock UnsafeCell";

pub const ASSERTIONS: &str = "assert assert_eq assert_ne debug_assert debug_assert_eq debug_assert_ne";
pub const PRINTS: &str = "dbg eprint eprintln print println";
pub const PANICS: &str = "panic todo unimplemented unreachable";
/// Macros that make a value of their arguments.
const BUILDERS: &str = "dmatrix dvector format matrix point stack vec vector";
/// Macros whose arguments are not all expressions, or are not only read.
const OTHERS: &str = "cfg column concat env file format_args include_bytes include_str line matches module_path \
    option_env stringify write writeln";

/// Whether the macro only evaluates its arguments, which are expressions.
pub fn takes_values(call: &Macro) -> bool {
    [ASSERTIONS, PRINTS, PANICS, BUILDERS].iter().any(|list| is_one_of(list, call))
}

/// Whether the macro neither binds a name nor returns from the function.
pub fn is_known_macro(call: &Macro) -> bool {
    takes_values(call) || is_one_of(OTHERS, call)
}
