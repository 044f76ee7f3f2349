//! `rk4` on equations of motion.

use std::hint::black_box;

use anadromic::prelude::*;
use nalgebra::{Quaternion, UnitQuaternion};

use crate::{rk4, row};

const GRAVITY: f64 = 9.81;

#[runge_kutta(method = "rk4")]
fn pendulum(_t: f64, x: Vector2<f64>, length: f64, torque: f64) -> Vector2<f64> {
    vector![x[1], torque - GRAVITY / length * x[0].sin() - 0.1 * x[1]]
}

#[derive(Clone, Copy)]
struct Airframe {
    mass: f64,
    inertia: [f64; 3],
    drag: f64,
}

/// Position, velocity, attitude and body rates, under a thrust and three torques.
#[runge_kutta(method = "rk4")]
fn quadrotor(_t: f64, x: [f64; 13], frame: &Airframe, u: [f64; 4]) -> [f64; 13] {
    let [_, _, _, vx, vy, vz, a, b, c, d, p, q, r] = x;
    let [jx, jy, jz] = frame.inertia;
    let (lift, drag) = (u[0] / frame.mass, frame.drag * (vx * vx + vy * vy + vz * vz).sqrt());
    [
        vx,
        vy,
        vz,
        2.0 * (b * d + a * c) * lift - drag * vx,
        2.0 * (c * d - a * b) * lift - drag * vy,
        (1.0 - 2.0 * (b * b + c * c)) * lift - drag * vz - GRAVITY,
        -0.5 * (b * p + c * q + d * r),
        0.5 * (a * p + c * r - d * q),
        0.5 * (a * q - b * r + d * p),
        0.5 * (a * r + b * q - c * p),
        (u[1] - (jz - jy) * q * r) / jx,
        (u[2] - (jx - jz) * p * r) / jy,
        (u[3] - (jy - jx) * p * q) / jz,
    ]
}

/// The quadrotor in nalgebra's quaternions, which the macro calls and does not read.
#[runge_kutta(method = "rk4")]
fn rigid_body(_t: f64, x: &SVector<f64, 13>, frame: &Airframe, u: [f64; 4]) -> SVector<f64, 13> {
    let (velocity, rates) = (Vector3::new(x[3], x[4], x[5]), Vector3::new(x[10], x[11], x[12]));
    let (attitude, inertia) = (Quaternion::new(x[6], x[7], x[8], x[9]), Vector3::from(frame.inertia));
    let lift = UnitQuaternion::from_quaternion(attitude) * Vector3::z() * (u[0] / frame.mass);
    let force = lift - GRAVITY * Vector3::z() - frame.drag * velocity.norm() * velocity;
    let turn = attitude * Quaternion::from_imag(rates) * 0.5;
    let spin = (Vector3::new(u[1], u[2], u[3]) - rates.cross(&inertia.component_mul(&rates)))
        .component_div(&inertia);
    vector![
        x[3], x[4], x[5], force.x, force.y, force.z, turn.w, turn.i, turn.j, turn.k, spin.x, spin.y, spin.z
    ]
}

pub fn run() {
    let (times, x) = (|| black_box((0.0, 1e-3)), vector![0.5, 0.2]);
    row(
        ["Pendulum, `rk4`", "RK4"],
        || {
            let ((length, torque), (t, h)) = (black_box((0.5, 1.0)), times());
            Pendulum::new(length, torque).step(t, h, black_box(x)).expect("it is finite")
        },
        || {
            let (length, torque) = black_box((0.5, 1.0));
            rk4(|t, x| pendulum(t, x, length, torque), times(), black_box(x))
        },
    );

    let frame = Airframe { mass: 0.5, inertia: [2.3e-3, 2.5e-3, 4e-3], drag: 0.1 };
    let (inputs, x) =
        (|| black_box((&frame, [5.2, 1e-3, -2e-3, 5e-4])), SVector::from_fn(|i, _| 0.1 + 0.05 * i as f64));
    row(
        ["Quadrotor, `rk4`", "RK4"],
        || {
            let ((frame, u), (t, h)) = (inputs(), times());
            SVector::from(
                Quadrotor::new(frame, u).step(t, h, <[f64; 13]>::from(black_box(x))).expect("it is finite"),
            )
        },
        || {
            let (frame, u) = inputs();
            rk4(|t, x| quadrotor(t, x.into(), frame, u).into(), times(), black_box(x))
        },
    );
    row(
        ["Quadrotor in quaternions, `rk4`", "RK4"],
        || {
            let ((frame, u), (t, h)) = (inputs(), times());
            RigidBody::new(frame, u).step(t, h, black_box(x)).expect("it is finite")
        },
        || {
            let (frame, u) = inputs();
            rk4(|t, x| rigid_body(t, &x, frame, u), times(), black_box(x))
        },
    );
}
