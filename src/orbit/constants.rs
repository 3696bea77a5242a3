//! The energy and the angular momentum of an orbit, exact in σ: theory (1.6) to (1.10).
//!
//! Paper (B1) and (B2) give the same numbers, but they are 0/0 at e = 0 and on curves of ordinary orbits.

use kerrspiral_kernels::number::Scalar;

/// The functions of theory (1.7) hold the powers of r from −MAX_POWER to MAX_POWER.
const MAX_POWER: usize = 4;
const POWERS: usize = 2 * MAX_POWER + 1;

/// A function of r at the two turning points, in a form that stays accurate when they coincide.
#[derive(Clone, Copy)]
struct AtTurningPoints<T> {
    /// The value y₁ at the pericentre r₁.
    value: T,
    /// The divided difference (y₂ − y₁)/(r₂ − r₁) up to the apocentre r₂.
    difference: T,
}

impl<T: Scalar> AtTurningPoints<T> {
    /// The sum of the `powers` of r times their `coefficients`.
    fn sum(coefficients: &[T; POWERS], powers: &[Self; POWERS]) -> Self {
        let zero = coefficients[0].constant(0.0);
        let mut sum = Self { value: zero, difference: zero };
        for (coefficient, power) in coefficients.iter().zip(powers) {
            sum.value = coefficient.mul_add(power.value, sum.value);
            sum.difference = coefficient.mul_add(power.difference, sum.difference);
        }
        sum
    }

    /// The bracket (y₁z₂ − y₂z₁)/(r₂ − r₁) of theory (1.8).
    fn bracket(self, other: Self) -> T {
        self.value * other.difference - self.difference * other.value
    }

    /// y₂, given r₂ − r₁.
    fn at_apocentre(self, width: T) -> T {
        self.difference.mul_add(width, self.value)
    }
}

/// E and J_z, such that fE² − 2gEJ_z − hJ_z² = d at both turning points.
pub(super) fn energy_and_angular_momentum<T: Scalar>(a: T, p: T, e: T, sigma: T) -> (T, T) {
    let pericentre = p / (e + 1.0);
    let apocentre = p / (-e + 1.0);
    let powers = powers_of_r(pericentre, apocentre);
    let [f, g, h, d] = coefficients(a, sigma).map(|function| AtTurningPoints::sum(&function, &powers));

    // J_z/E solves the quadratic of theory (1.9). Of the root's two forms, this takes the one that adds.
    let kappa = d.bracket(h);
    let epsilon = d.bracket(g);
    let zeta = d.bracket(f);
    let root = (epsilon.square() + kappa * zeta).sqrt();
    let ratio = if epsilon.to_f64() < 0.0 { zeta / (epsilon - root) } else { -(epsilon + root) / kappa };

    let [f, g, h, d] = [f, g, h, d].map(|function| function.at_apocentre(apocentre - pericentre));
    let energy = (d / (f - (g * 2.0 + h * ratio) * ratio)).sqrt();
    (energy, energy * ratio)
}

/// f, g, h and d of theory (1.7), by their coefficients of r⁻⁴ to r⁴. Here `s` is σ.
fn coefficients<T: Scalar>(a: T, s: T) -> [[T; POWERS]; 4] {
    let zero = a.constant(0.0);
    let one = a.constant(1.0);
    let a2 = a.square();
    let s2 = s.square();
    let s4 = s2.square();
    let f = [
        zero,
        zero,
        a2 * s2,
        a2 * s * (a + s) * 2.0,
        zero,
        (a2 + a * s * 3.0 + s2) * 2.0,
        a2 - s2,
        zero,
        one,
    ];
    let g = [zero, zero, a * s2, a * s * (a * 2.0 + s), zero, a * 2.0 + s * 3.0, -s, zero, zero];
    let h = [zero, zero, -s2, a * s * -2.0, zero, one * -2.0, one, zero, zero];
    let d = [a2 * s4, s4 * -2.0, s4, a2 * s2 * -2.0, s2 * 4.0, s2 * -2.0, a2, one * -2.0, one];
    [f, g, h, d]
}

/// r⁻⁴ to r⁴. Their divided differences D follow from D(r^(k+1)) = r₂ D(r^k) + r₁^k.
fn powers_of_r<T: Scalar>(pericentre: T, apocentre: T) -> [AtTurningPoints<T>; POWERS] {
    let one = AtTurningPoints { value: pericentre.constant(1.0), difference: pericentre.constant(0.0) };
    let mut powers = [one; POWERS];
    for k in 1..=MAX_POWER {
        let lower = powers[MAX_POWER + k - 1];
        powers[MAX_POWER + k] = AtTurningPoints {
            value: lower.value * pericentre,
            difference: lower.difference * apocentre + lower.value,
        };
        let higher = powers[MAX_POWER - k + 1];
        let value = higher.value / pericentre;
        powers[MAX_POWER - k] =
            AtTurningPoints { value, difference: (higher.difference - value) / apocentre };
    }
    powers
}
