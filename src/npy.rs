pub(crate) fn write_records<const N: usize>(_: &std::path::Path, _: [&str; N], _: &[[f64; N]]) -> crate::Result<()> { Ok(()) }
