// (cos, sin) in double precision, which devices lack. The twin of `Vector::sin_cos`.
fn phase(argument: f64) -> vec2<f64> {
    let half_turns = floor(argument * 0.3183098861837907lf + 0.5lf);
    // π in three parts, of which the first two have exact multiples.
    var angle = fma(-half_turns, 3.1415926218032837lf, argument);
    angle = fma(-half_turns, 3.1786509424591713e-8lf, angle);
    angle = fma(-half_turns, 1.2246467991473532e-16lf, angle);
    let sign = 1.0lf - 2.0lf * (half_turns - 2.0lf * floor(0.5lf * half_turns));
    // The Taylor series of cos and of sin/angle, nested so that each factor is 1/(k(k + 1)).
    let square = angle * angle;
    var series = 1.0lf - square / vec2(380.0lf, 420.0lf);
    series = 1.0lf - series * square * (1.0lf / vec2(306.0lf, 342.0lf));
    series = 1.0lf - series * square * (1.0lf / vec2(240.0lf, 272.0lf));
    series = 1.0lf - series * square * (1.0lf / vec2(182.0lf, 210.0lf));
    series = 1.0lf - series * square * (1.0lf / vec2(132.0lf, 156.0lf));
    series = 1.0lf - series * square * (1.0lf / vec2(90.0lf, 110.0lf));
    series = 1.0lf - series * square * (1.0lf / vec2(56.0lf, 72.0lf));
    series = 1.0lf - series * square * (1.0lf / vec2(30.0lf, 42.0lf));
    series = 1.0lf - series * square * (1.0lf / vec2(12.0lf, 20.0lf));
    series = 1.0lf - series * square * (1.0lf / vec2(2.0lf, 6.0lf));
    return series * vec2(sign, sign * angle);
}
