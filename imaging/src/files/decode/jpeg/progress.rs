//! Follows a JPEG's scans, to tell where its picture ends without the end marker that phones leave out.

use super::frame::Frame;

/// Which coefficients of each component have had their last bit.
#[derive(Default)]
pub struct Progress {
    finished: [u64; 4],
    begun: [bool; 4],
}

impl Progress {
    /// Notes a scan's header, and returns how many coded units the scan has.
    pub fn note(&mut self, frame: &Frame, header: &[u8]) -> Option<usize> {
        let (&count, rest) = header.split_first()?;
        let (selectors, &[first, last, bits, ..]) = rest.split_at_checked(2 * usize::from(count))? else { return None };
        let band = match frame.is_progressive {
            true if bits & 15 == 0 => (first..=last.min(63)).fold(0, |band, coefficient| band | 1 << coefficient),
            true => 0,
            false => u64::MAX,
        };
        let mut scanned = None;
        for (place, &[id, _]) in selectors.as_chunks().0.iter().enumerate() {
            // Some writers give every component one id, or ids that the frame does not have.
            let by_id = frame.components.iter().position(|component| component[0] == id);
            let index = by_id.filter(|_| usize::from(count) < frame.components.len()).unwrap_or(place);
            *self.finished.get_mut(index)? |= band;
            self.begun[index] = true;
            scanned = Some(index);
        }
        frame.units(scanned.filter(|_| count == 1))
    }

    pub fn has_every_component(&self, frame: &Frame) -> bool {
        !frame.components.is_empty() && self.begun[..frame.components.len()].iter().all(|&begun| begun)
    }

    /// Whether no further scan could add anything.
    pub fn is_finished(&self, frame: &Frame) -> bool {
        self.has_every_component(frame) && self.finished[..frame.components.len()].iter().all(|&band| band == u64::MAX)
    }
}
