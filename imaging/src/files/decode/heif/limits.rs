//! Bounds a HEIF's tables before the container library builds or searches them.
//!
//! The library trusts their counts: a few kilobytes can ask it for gigabytes, or for years of look-ups.

use heic_rs::Error;
use heic_rs::boxes::{BoxHeader, BoxIter};
use heic_rs::meta::Meta;
use heic_rs::meta::iloc::Construction;
use heic_rs::reader::Reader;

/// Looking items up is quadratic. A 200-megapixel grid has about 800.
const MAX_ITEMS: usize = 8192;
pub const MAX_EXTENTS: usize = 4 * MAX_ITEMS;
const MAX_REFERENCES: usize = 2 * MAX_ITEMS;
/// The most that an item can point to.
const MAX_PROPERTIES: usize = 1 << 15;
const MAX_PROPERTIES_OF_ITEM: usize = 32;
/// Of one `hvcC`, which is read again for every tile.
const MAX_PARAMETER_SETS: usize = 32;
const MAX_PARAMETER_BYTES: usize = 4096;

/// As `heic_rs::meta::parse`, for a file whose tables are of a sane size.
pub fn parse(file: &[u8]) -> Result<Meta<'_>, Error> {
    let (.., body) = BoxIter::new(file).require(b"meta", "meta")?.full_box("meta")?;
    let mut counts = Counts::default();
    BoxIter::new(body.rest()).try_for_each(|table| counts.add(&table?))?;
    let meta = heic_rs::meta::parse(file)?;
    // Each extent of such an item assembles its source again. No camera writes them.
    if meta.locations.iter().any(|location| location.construction == Construction::Item) {
        return Err(Error::Unsupported("items that are cut out of other items"));
    }
    at_most(meta.refs.iter().map(|reference| reference.to.len()).sum(), MAX_REFERENCES, "too many references")?;
    let most_properties = meta.props.assoc.iter().map(|(_, properties)| properties.len()).max();
    at_most(most_properties.unwrap_or(0), MAX_PROPERTIES_OF_ITEM, "too many properties on one item")?;
    meta.props.boxes.iter().filter(|property| property.is(b"hvcC")).try_for_each(check_parameter_sets)?;
    Ok(meta)
}

fn at_most(count: usize, limit: usize, excess: &'static str) -> Result<(), Error> {
    if count <= limit { Ok(()) } else { Err(Error::Unsupported(excess)) }
}

fn count(body: &mut Reader, is_wide: bool) -> Result<usize, Error> {
    Ok(if is_wide { body.u32("a count")? as usize } else { body.u16("a count")?.into() })
}

/// Over every table of a kind, since a file may repeat one.
#[derive(Default)]
struct Counts {
    items: usize,
    locations: usize,
    extents: usize,
    references: usize,
    properties: usize,
    associations: usize,
}

impl Counts {
    fn add(&mut self, table: &BoxHeader) -> Result<(), Error> {
        let boxes_in = |bytes| BoxIter::new(bytes).take(MAX_PROPERTIES + 1).count();
        match &table.boxtype {
            b"iloc" => self.add_locations(table)?,
            b"iinf" => {
                let (version, _, mut body) = table.full_box("iinf")?;
                let declared = count(&mut body, version > 0)?;
                self.items += declared.max(boxes_in(body.rest()));
            }
            b"iref" => {
                let (.., body) = table.full_box("iref")?;
                self.references += boxes_in(body.rest());
            }
            b"iprp" => {
                for part in table.children() {
                    let part = part?;
                    match &part.boxtype {
                        b"ipco" => self.properties += boxes_in(part.payload),
                        b"ipma" => self.associations += part.full_box("ipma")?.2.u32("ipma")? as usize,
                        _ => {}
                    }
                }
            }
            _ => {}
        }
        at_most(self.items.max(self.references).max(self.associations), MAX_ITEMS, "too many items")?;
        at_most(self.properties, MAX_PROPERTIES, "too many properties")
    }

    /// Fields may be zero bytes wide, so the table's own length does not bound its extents.
    fn add_locations(&mut self, table: &BoxHeader) -> Result<(), Error> {
        let (version, _, mut body) = table.full_box("iloc")?;
        let widths = usize::from(body.u16("iloc")?);
        let [offset, length, base, index] = [12, 8, 4, 0].map(|shift| widths >> shift & 15);
        let (index, method) = if version == 0 { (0, 0) } else { (index, 2) };
        let id = if version < 2 { 2 } else { 4 };
        let items = count(&mut body, id == 4)?;
        self.locations += items;
        at_most(self.locations, MAX_ITEMS, "too many items")?;
        for _ in 0..items {
            body.skip(id + method + 2 + base, "iloc")?;
            let extents = usize::from(body.u16("iloc")?);
            self.extents += extents;
            at_most(self.extents, MAX_EXTENTS, "too many extents")?;
            body.skip(extents * (index + offset + length), "iloc")?;
        }
        Ok(())
    }
}

/// A configuration that ends early is left to the library, which reads it only if a picture needs it.
fn check_parameter_sets(config: &BoxHeader) -> Result<(), Error> {
    let (mut body, mut entries, mut bytes) = (config.reader(), 0, 0);
    let mut walk = || {
        body.skip(22, "hvcC")?;
        for _ in 0..body.u8("hvcC")? {
            let (kind, units) = (body.u8("hvcC")? & 63, body.u16("hvcC")?);
            entries += usize::from(units.max(1));
            for _ in 0..units {
                let length = body.u16("hvcC")?.into();
                body.skip(length, "hvcC")?;
                bytes += if matches!(kind, 32..=34) { length } else { 0 };
            }
        }
        Ok::<_, Error>(())
    };
    let _ = walk();
    at_most(entries, MAX_PARAMETER_SETS, "too many HEVC parameter sets")?;
    at_most(bytes, MAX_PARAMETER_BYTES, "oversized HEVC parameter sets")
}
