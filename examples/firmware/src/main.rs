//! Runs generated `f32` solvers on a Cortex-M4F with no allocator, checks them, and measures them.
//!
//! A line of output is a case's name, steps, error in billionths, instructions, stack and verdict.
#![no_std]
#![no_main]

mod cases;
mod equations;
mod measure;

use core::hint::black_box;
use core::panic::PanicInfo;

use cortex_m_semihosting::{debug, hprintln};

use crate::cases::{CASES, Case, Entries, Measured};
use crate::measure::{Meter, Usage};

/// Built with `CASE=3`, the image holds only that case, and so shows the flash that it takes.
const SELECTED: &[Case] = match option_env!("CASE") {
    None => CASES,
    Some(digits) => match usize::from_str_radix(digits, 10) {
        Ok(index) => &[CASES[index]],
        Err(_) => panic!("CASE must be the index of a case"),
    },
};
/// The search for a number of steps gives up here.
const MOST_STEPS: usize = 4096;

#[cortex_m_rt::entry]
fn main() -> ! {
    let meter = Meter::new();
    // `black_box` keeps the harness the same in every image.
    let failures = black_box(SELECTED).iter().filter(|case| !passes(case, &meter)).count();
    exit(failures == 0)
}

fn passes(case: &Case, meter: &Meter) -> bool {
    let steps = if matches!(case.measured, Measured::FewestSteps) { fewest_steps(case) } else { 1 };
    let (mut found, mut outcome) = (Entries::default(), Ok(0));
    let mut measure = |steps| meter.measure(&mut || outcome = (case.run)(steps, &mut found));
    let Usage { mut instructions, stack } = measure(steps);
    if matches!(case.measured, Measured::OneMoreStep) {
        instructions = measure(steps + 1).instructions - instructions;
    }
    match outcome {
        Ok(steps) => {
            let error = error(case, &found);
            let passed = error <= case.accuracy;
            // Printing a float would add its formatting to the image.
            let (error, verdict) = ((error * 1e9) as u32, if passed { "ok" } else { "WRONG" });
            hprintln!("{} {} {} {} {} {}", case.name, steps, error, instructions, stack, verdict);
            passed
        }
        Err(error) => {
            hprintln!("{} FAILED: {}", case.name, error.kind());
            false
        }
    }
}

/// The largest error of an entry, as a share of the largest expected entry. NaN counts as infinite.
fn error(case: &Case, found: &Entries) -> f32 {
    let mut expected = Entries::default();
    (case.expected)(&mut expected);
    let larger = |most: f32, value: f32| if value.is_nan() { f32::INFINITY } else { most.max(value.abs()) };
    let errors = found.iter().zip(expected).map(|(found, expected)| found - expected);
    errors.fold(0.0, larger) / expected.into_iter().fold(0.0, larger)
}

/// The fewest equal steps that give the case's accuracy, by doubling and then bisection.
fn fewest_steps(case: &Case) -> usize {
    let enough = |steps| {
        let mut found = Entries::default();
        (case.run)(steps, &mut found).is_ok() && error(case, &found) <= case.accuracy
    };
    let mut most = 1;
    while !enough(most) {
        if most == MOST_STEPS {
            return 1;
        }
        most *= 2;
    }
    let mut too_few = most / 2;
    while too_few + 1 < most {
        let middle = too_few.midpoint(most);
        if enough(middle) { most = middle } else { too_few = middle }
    }
    most
}

fn exit(success: bool) -> ! {
    debug::exit(if success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    loop {
        cortex_m::asm::wfi();
    }
}

#[panic_handler]
fn panic(info: &PanicInfo) -> ! {
    hprintln!("panicked: {}", info.message().as_str().unwrap_or("in a check of the compiler's"));
    exit(false)
}
