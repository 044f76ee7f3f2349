//! The second pass on lent storage. It is compiled with this crate, and not for each size in the user's.

use core::any::Any;
use core::convert::identity;

use bytemuck::Pod;

use super::coefficients::PreciseMatrix;
use super::extended::{self, Attempt, Pair};
use super::space::{Sizes, Space};
use super::subspace::Estimate;
use super::verdict::Finding;
use crate::driver::Trial;
use crate::error::ErrorKind;
use crate::linalg::{Buffer, Double, Lent, Scratch, Size};
use crate::scalar::Scalar;

/// The matrices like A that a step has room for, with constant coefficients and with others.
const OF_FLOW: usize = 16;
const OF_FORMULA: usize = 40;
/// The matrices like each of its diagonal blocks.
const BLOCKS: usize = 32;

type Erased<'a, T> = Sizes<T, Lent<'a>, Lent<'a>, Lent<'a>>;
type Outcome<T> = Result<Trial<<T as Scalar>::Real>, ErrorKind>;
type Stepping<T> = for<'a> fn(
    &mut Pair<Erased<'a, T>>,
    PreciseMatrix<'_, Erased<'a, T>>,
    Attempt<'_, <T as Scalar>::Real>,
) -> Outcome<T>;

type Reading<T> = for<'a> fn(&Pair<Erased<'a, T>>) -> Finding<Erased<'a, T>>;

/// The `$routine` of the type `$kind<T>`, as it was compiled here for `f32` and `f64`. Each is linked only where it
/// is used. Complex entries are rare, and theirs is compiled where it is used.
macro_rules! compiled {
    ($kind:ident<$entry:ty> = $routine:expr) => {{
        static SINGLE: $kind<f32> = $routine;
        static DOUBLE: $kind<f64> = $routine;
        let routine: $kind<$entry> = if const { <$entry>::COMPLEX } {
            $routine
        } else {
            let real: &dyn Any =
                if const { size_of::<$entry>() == size_of::<f32>() } { &SINGLE } else { &DOUBLE };
            *real.downcast_ref().expect("`Scalar` is sealed")
        };
        routine
    }};
}

/// What [`extended::attempt`] does.
#[inline(never)]
pub fn attempt<S: Space, const CONSTANT: bool>(
    pair: &mut Pair<S>,
    matrix: PreciseMatrix<'_, S>,
    attempt: Attempt<'_, S::Real>,
) -> Outcome<S::Scalar> {
    let routine = if const { CONSTANT } {
        compiled!(Stepping<S::Scalar> = |pair, matrix, attempt| extended::attempt::<_, true>(pair, matrix, attempt))
    } else {
        compiled!(Stepping<S::Scalar> = |pair, matrix, attempt| extended::attempt::<_, false>(pair, matrix, attempt))
    };
    let space = pair.space;
    let work = |erased: Erased<'_, S::Scalar>| {
        let (mut lent, size) = (pair.stored(erased), erased.d());
        let matrix = &|t| Ok(matrix(t)?.converted((size, size), identity));
        let outcome = routine(&mut lent, matrix, attempt);
        *pair = lent.stored(space);
        outcome
    };
    if const { CONSTANT } {
        on_scratch::<_, _, OF_FLOW>(space, work)
    } else {
        on_scratch::<_, _, OF_FORMULA>(space, work)
    }
}

/// What [`extended::finding`] does.
#[inline(never)]
pub fn finding<S: Space>(pair: &Pair<S>) -> Finding<S> {
    let routine = compiled!(Reading<S::Scalar> = |pair| extended::finding(pair));
    let shape = (pair.space.n(), pair.space.m());
    on_scratch::<_, _, OF_FLOW>(pair.space, |erased| match routine(&pair.stored(erased)) {
        Finding::Found(Estimate { x, errors, rounding_share, is_beside_pole }) => {
            let (x, errors) = (x.converted(shape, identity), errors.converted(shape, identity));
            Finding::Found(Estimate { x, errors, rounding_share, is_beside_pole })
        }
        Finding::Failed(cause) => Finding::Failed(cause),
        Finding::Lost { by_rounding } => Finding::Lost { by_rounding },
    })
}

/// Lends `work` the sizes of `space`. Fixed ones have their storage on the stack, and the others on the heap.
fn on_scratch<S: Space, Out, const MATRICES: usize>(
    space: S,
    work: impl for<'a> FnOnce(Erased<'a, S::Scalar>) -> Out,
) -> Out {
    type Room<S, D, const COUNT: usize> = <D as Size>::Grid<[Double<<S as Space>::Scalar>; COUNT], D>;
    fn words<T: Pod>(items: &mut [T]) -> &mut [u64] {
        bytemuck::pod_align_to_mut(items).1
    }
    let (whole, left, above) = (
        &mut const { Room::<S, S::D, MATRICES>::BLANK },
        &mut const { Room::<S, S::N, BLOCKS>::BLANK },
        &mut const { Room::<S, S::M, BLOCKS>::BLANK },
    );
    let scratch = Scratch::new([words(left.items_mut()), words(above.items_mut()), words(whole.items_mut())]);
    let [m, n, d] =
        [space.m().value(), space.n().value(), space.d().value()].map(|value| scratch.size(value));
    work(Sizes::new(m, n, d))
}
