//! The part of the Teukolsky source that depends on the orbit alone: theory (2.12) to (2.18).
//!
//! It is exact in σ.

use kerrspiral_kernels::number::Scalar;
use kerrspiral_kernels::teukolsky::{Node, Weights};

use super::anomaly::{Place, half_angle};
use super::motion::Motion;
use super::path::Path;

/// The components (0, 1, 3) in Carter's orthonormal frame, which point along time, radius and azimuth.
type Vector<T> = [T; 3];

/// One number for each of the three projections j.
type Projections<T> = [T; 3];

/// The nodes of the midpoint rule. Their weights make an amplitude of theory (2.19) a sum over them,
/// divided by W.
pub(crate) fn nodes<T: Scalar>(path: &Path<T>, count: usize) -> Vec<Node<T>> {
    let motion = &path.motion;
    let kappa = motion.kappa();
    let [omega_r, _] = path.frequencies();
    let scale = -omega_r * kappa.pi() / count as f64;
    let mut nodes = Vec::with_capacity(count);
    for index in 0..count {
        let (place, [t, phi]) = path.at(half_angle(kappa, index, count));
        let x = place.r - kappa - 1.0;
        // ln((r − r±)/2)/κ for the outer and the inner horizon, as in theory (2.6).
        let outer_log = (x * 0.5).ln() / kappa;
        let inner_log = (x * 0.5 + kappa).ln() / kappa;
        nodes.push(Node {
            x,
            r: place.r,
            r2_a2: place.r.square() + motion.a.square(),
            inverse_r: place.inverse_r,
            delta: place.local.delta,
            inverse_delta: place.local.delta.recip(),
            t,
            phi,
            tortoise: place.r + (kappa + 1.0) * outer_log + (kappa - 1.0) * inner_log,
            twist: motion.a * (outer_log - inner_log) * 0.5,
            weights: weights(motion, &place, place.weight * scale),
        });
    }
    nodes
}

/// The weights of the three projections at one place, times `scale`.
///
/// The kernel's f_j are the F_j of theory (2.17) without their factors −1/2Δ, −1/√Δ and ½. Those factors
/// go into the weights here. So do their logarithmic slopes, which dF_j/dr brings in.
fn weights<T: Scalar>(motion: &Motion<T>, place: &Place<T>, scale: T) -> [Weights<T>; 3] {
    let root_delta = place.local.delta.sqrt();
    let inverse_root = root_delta.recip();
    let factors = [inverse_root.square() * -0.5, -inverse_root, scale.constant(0.5)];
    let log_slope_of_root = (place.r - 1.0) * inverse_root.square();
    let log_slopes = [log_slope_of_root * -2.0, -log_slope_of_root, scale.constant(0.0)];

    let outward = Passage::new(motion, place, root_delta, 1.0);
    let inward = Passage::new(motion, place, root_delta, -1.0);
    std::array::from_fn(|j| {
        let out = outward.terms(j, place.inverse_r, root_delta, log_slopes[j]);
        let back = inward.terms(j, place.inverse_r, root_delta, log_slopes[j]);
        let factor = factors[j] * scale;
        Weights {
            w: sum_and_difference(out.w, back.w, factor),
            of_k: sum_and_difference(out.of_k, back.of_k, factor),
            of_b: sum_and_difference(out.of_b, back.of_b, factor),
            of_slope: sum_and_difference(out.of_slope, back.of_slope, factor),
        }
    })
}

fn sum_and_difference<T: Scalar>(first: T, second: T, factor: T) -> [T; 2] {
    [(first + second) * factor, (first - second) * factor]
}

/// The w_j, w_j⁰, w_j¹ and w_j³ of theory (2.16), for one sign of ṙ.
struct Passage<T> {
    w: Projections<T>,
    w0: Projections<T>,
    w1: Projections<T>,
    w3: Projections<T>,
}

/// The fields of [`Weights`] for one sign of ṙ.
struct Terms<T> {
    w: T,
    of_k: T,
    of_b: T,
    of_slope: T,
}

impl<T: Scalar> Passage<T> {
    fn new(motion: &Motion<T>, place: &Place<T>, root_delta: T, sign: f64) -> Self {
        let Place { r, r_rate, ref local, .. } = *place;
        // The velocity v and the momentum u of theory (2.12).
        let r_over_root = r / root_delta;
        let v = [r_over_root * local.big_p, r_over_root * r_rate * sign, r * local.boosted_x];
        let inverse_sigma = local.big_sigma.recip();
        let u = [v[0], v[1], r * motion.x].map(|component| component * inverse_sigma);
        // The rows of the spin tensor, theory (2.13).
        let zero = r.constant(0.0);
        let [s0, s1, s3] = u.map(|component| component * motion.sigma);
        let spin = [[zero, -s3, s1], [s3, zero, s0], [-s1, -s0, zero]];

        let connection = Connection::new(motion.a, place, root_delta);
        let mut w = project(u, v);
        for (direction, &row) in spin.iter().enumerate() {
            let of_spin = project(connection.apply(direction, row), v);
            let of_velocity = project(row, connection.apply(direction, v));
            for j in 0..3 {
                w[j] = w[j] - of_spin[j] - of_velocity[j];
            }
        }
        Self { w, w0: project(spin[0], v), w1: project(spin[1], v), w3: project(spin[2], v) }
    }

    /// Sorts projection `j` of theory (2.18) by what it multiplies. The slope of e^(iΘ) in F_j is iK/Δ,
    /// which is why w_j¹ appears beside w_j⁰.
    fn terms(&self, j: usize, inverse_r: T, root_delta: T, log_slope: T) -> Terms<T> {
        let of_slope = self.w1[j] * root_delta * inverse_r;
        Terms {
            w: of_slope.mul_add(log_slope, self.w[j]),
            of_k: (self.w0[j] + self.w1[j]) * inverse_r * root_delta.recip(),
            of_b: self.w3[j] * inverse_r,
            of_slope,
        }
    }
}

/// The connection of Carter's frame, theory (2.14).
struct Connection<T> {
    alpha: T,
    beta: T,
    gamma: T,
}

impl<T: Scalar> Connection<T> {
    fn new(a: T, place: &Place<T>, root_delta: T) -> Self {
        let inverse_r2 = place.inverse_r.square();
        Self {
            alpha: (place.r - a.square()) * inverse_r2 / root_delta,
            beta: root_delta * inverse_r2,
            gamma: a * inverse_r2,
        }
    }

    /// Γ₀z, Γ₁z or Γ₃z, for the `direction` 0, 1 or 2.
    fn apply(&self, direction: usize, [z0, z1, z3]: Vector<T>) -> Vector<T> {
        let Self { alpha, beta, gamma } = *self;
        match direction {
            0 => [alpha * z1, alpha * z0 - gamma * z3, gamma * z1],
            1 => [-(gamma * z3), gamma.constant(0.0), -(gamma * z0)],
            _ => [-(gamma * z1), -(gamma * z0) - beta * z3, beta * z1],
        }
    }
}

/// H₁, H₂ and H₃ of theory (2.15).
fn project<T: Scalar>([y0, y1, y3]: Vector<T>, [z0, z1, z3]: Vector<T>) -> Projections<T> {
    let y_plus = y0 + y1;
    let z_plus = z0 + z1;
    [y_plus * z_plus, (y_plus * z3 + y3 * z_plus) * 0.5, y3 * z3]
}
