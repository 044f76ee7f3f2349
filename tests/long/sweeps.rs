//! The whole of two sweeps, of which the other tests run a slice.

#[path = "../tests/driver/crossings.rs"]
mod crossings;
#[path = "../tests/riccati/trackers.rs"]
mod trackers;

#[test]
fn each_of_100_000_crossings_is_found_once() {
    crossings::sweep(100_000);
}

#[test]
fn the_inputs_of_2000_trackers_keep_the_promise() {
    trackers::sweep(2000);
}
