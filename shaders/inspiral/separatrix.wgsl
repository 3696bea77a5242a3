// The separatrix of a geodesic, theory (1.14).

fn separatrix_at(hole: Separatrix, e: Real) -> Real {
    let a = hole.a;
    let quartic = e + 1.0;
    let quadratic = 2.0 * e + 6.0;
    var y = e * (hole.root_bound - hole.root_isco) + hole.root_isco;
    for (var round = 0u; round < SEPARATRIX_ROUNDS; round++) {
        let square = y * y;
        let value = (quartic * square - quadratic) * square + 8.0 * a * y + (e - 3.0) * (a * a);
        let slope = (4.0 * quartic * square - 2.0 * quadratic) * y + 8.0 * a;
        y -= value / slope;
    }
    return y * y * quartic;
}
