//! The bytes of the table of amplitudes. docs/tables.md has the format.

use bytemuck::Pod;
use kerrspiral_kernels::survey::amplitudes::Band;

const FIRST_LINE: &[u8] = b"kerrspiral amplitudes, version 1\n";

const _: () = assert!(cfg!(target_endian = "little"), "the embedded table of amplitudes is little-endian");

pub(super) fn encode(bands: &[Band]) -> Vec<u8> {
    let mut bytes = FIRST_LINE.to_vec();
    for band in bands {
        let mut own = Vec::new();
        put(&mut own, &band.families);
        put(&mut own, &band.lines);
        put(&mut own, &band.terms);
        put(&mut own, &band.starts);
        put(&mut own, &band.coefficients);
        put(&mut bytes, &own);
    }
    bytes
}

/// One band. The others are passed over, so that a run reads only those that it needs.
pub(super) fn decode(bytes: &[u8], index: usize) -> Option<Band> {
    let mut rest = bytes.strip_prefix(FIRST_LINE)?;
    for _ in 0..index {
        take(&mut rest)?;
    }
    let own = &mut take(&mut rest)?;
    Some(Band {
        families: bytemuck::pod_collect_to_vec(take(own)?),
        lines: bytemuck::pod_collect_to_vec(take(own)?),
        terms: bytemuck::pod_collect_to_vec(take(own)?),
        starts: bytemuck::pod_collect_to_vec(take(own)?),
        coefficients: bytemuck::pod_collect_to_vec(take(own)?),
    })
}

/// Appends an array after its length in bytes.
fn put<T: Pod>(bytes: &mut Vec<u8>, array: &[T]) {
    bytes.extend((size_of_val(array) as u32).to_le_bytes());
    bytes.extend(bytemuck::cast_slice(array));
}

fn take<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = bytes.split_off(..size_of::<u32>())?;
    bytes.split_off(..u32::from_le_bytes(length.try_into().ok()?) as usize)
}
