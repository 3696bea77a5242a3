//! Vectors in the ecliptic frame.

pub(super) type Vector = [f64; 3];

pub(super) fn dot(x: Vector, y: Vector) -> f64 {
    x[0] * y[0] + x[1] * y[1] + x[2] * y[2]
}

pub(super) fn cross(x: Vector, y: Vector) -> Vector {
    [x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0]]
}

pub(super) fn scaled(vector: Vector, factor: f64) -> Vector {
    vector.map(|component| component * factor)
}

/// The unit vectors of spherical coordinates at one direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spherical {
    pub outward: Vector,
    /// Towards a larger polar angle.
    pub south: Vector,
    /// Towards a larger azimuth.
    pub east: Vector,
}

impl Spherical {
    pub fn new(polar: f64, azimuth: f64) -> Self {
        let (sin_polar, cos_polar) = polar.sin_cos();
        let (sin_azimuth, cos_azimuth) = azimuth.sin_cos();
        Self {
            outward: [sin_polar * cos_azimuth, sin_polar * sin_azimuth, cos_polar],
            south: [cos_polar * cos_azimuth, cos_polar * sin_azimuth, -sin_polar],
            east: [-sin_azimuth, cos_azimuth, 0.0],
        }
    }

    pub fn reversed(self) -> Self {
        let [outward, south, east] = [self.outward, self.south, self.east].map(|vector| scaled(vector, -1.0));
        Self { outward, south, east }
    }
}
