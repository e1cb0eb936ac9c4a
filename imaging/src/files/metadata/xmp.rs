//! Reads credits and simple properties from XMP, and writes the packet that outputs carry.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::{escape, unescape};
use quick_xml::events::Event;

use super::{Credits, Panorama, gpano};

/// Opens the JPEG segment that holds XMP.
pub(crate) const XMP_HEADER: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
/// Names the PNG text chunk that holds XMP.
pub(crate) const XMP_KEYWORD: &str = "XML:com.adobe.xmp";
pub(crate) const MAX_XMP_BYTES: usize = 8 << 20;
const MAX_PROPERTIES: usize = 64;
const MAX_LIST_ITEMS: usize = 32;

/// How an image came to be, as disclosed in its IPTC digital source type.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Provenance {
    /// The picture as it was received. Nothing is claimed.
    #[default]
    Original,
    /// `algorithmicallyEnhanced`
    Corrected,
    /// `compositeWithTrainedAlgorithmicMedia`
    Generated,
}

pub(super) struct Packet<'a>(Cow<'a, str>);

impl<'a> Packet<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_XMP_BYTES)]))
    }

    pub fn credits(&self) -> Credits {
        let authors = dublin_core(&self.0, "creator").join("; ");
        // Rights are one text in several languages, the default first.
        Credits::new(Some(authors), dublin_core(&self.0, "rights").into_iter().next())
    }

    /// For a picture of this upright size.
    pub fn panorama(&self, size: (usize, usize)) -> Option<Panorama> {
        gpano::read(&self.properties(gpano::NAMESPACE, "GPano"), size)
    }

    /// The names and values in a namespace, whether written as elements or as attributes.
    fn properties(&self, namespace: &str, usual_prefix: &str) -> Vec<(String, String)> {
        let prefix = format!("{}:", self.prefix_of(namespace).unwrap_or(usual_prefix));
        let mut properties = Vec::new();
        let mut keep = |name: &[u8], value: &[u8]| {
            let text = |bytes: &[u8]| String::from_utf8_lossy(bytes.trim_ascii()).into_owned();
            let name = name.strip_prefix(prefix.as_bytes()).filter(|_| properties.len() < MAX_PROPERTIES);
            properties.extend(name.map(|name| (text(name), text(value))));
        };
        let (mut reader, mut open) = (Reader::from_str(&self.0), None);
        loop {
            match reader.read_event() {
                Ok(Event::Start(tag) | Event::Empty(tag)) => {
                    let mut attributes = tag.attributes();
                    // Looking for repeated names is quadratic.
                    attributes.with_checks(false).map_while(Result::ok).for_each(|it| keep(it.key.0, &it.value));
                    open = Some(tag);
                }
                Ok(Event::Text(text)) => open.take().into_iter().for_each(|tag| keep(tag.name().0, &text)),
                Ok(Event::Eof) | Err(_) => return properties,
                Ok(_) => open = None,
            }
        }
    }

    fn prefix_of(&self, namespace: &str) -> Option<&str> {
        let (_, declaration) = self.0[..self.0.find(namespace)?].rsplit_once("xmlns:")?;
        Some(declaration.split_once('=')?.0.trim())
    }
}

/// The values of a property, whether written as a list, as text or as an attribute.
fn dublin_core(packet: &str, property: &str) -> Vec<String> {
    let name = format!("dc:{property}");
    let mut reader = Reader::from_str(packet);
    let mut values = Vec::new();
    let mut keep = |raw: &str| {
        let text = unescape(raw.trim()).unwrap_or(raw.into());
        if !text.is_empty() && values.len() < MAX_LIST_ITEMS {
            values.push(text.into_owned());
        }
    };
    let (mut is_inside, mut text_start) = (false, None);
    loop {
        let position = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::Start(tag)) if is_inside || tag.name().as_ref() == name.as_bytes() => {
                (is_inside, text_start) = (true, Some(reader.buffer_position() as usize));
            }
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                if let Ok(Some(attribute)) = tag.try_get_attribute(&name) {
                    keep(&String::from_utf8_lossy(&attribute.value));
                }
                text_start = None;
            }
            Ok(Event::CData(text)) if is_inside => {
                keep(&escape(String::from_utf8_lossy(&text)));
                text_start = None;
            }
            Ok(Event::End(tag)) if is_inside => {
                keep(text_start.take().and_then(|start| packet.get(start..position)).unwrap_or(""));
                if tag.name().as_ref() == name.as_bytes() {
                    break;
                }
            }
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    values
}

/// For a picture of `size`. `None` when there is nothing to say.
pub fn write(
    credits: &Credits,
    provenance: Provenance,
    panorama: Option<&Panorama>,
    size: (usize, usize),
) -> Option<String> {
    let mut properties = String::new();
    let mut add = |name: &str, value: String| properties += &format!("<{name}>{value}</{name}>\n");
    if let Some(author) = &credits.author {
        add("dc:creator", format!("<rdf:Seq><rdf:li>{}</rdf:li></rdf:Seq>", escape(author)));
    }
    if let Some(rights) = &credits.copyright {
        let item = format!(r#"<rdf:li xml:lang="x-default">{}</rdf:li>"#, escape(rights));
        add("dc:rights", format!("<rdf:Alt>{item}</rdf:Alt>"));
    }
    let source_type = match provenance {
        Provenance::Original => None,
        Provenance::Corrected => Some("algorithmicallyEnhanced"),
        Provenance::Generated => Some("compositeWithTrainedAlgorithmicMedia"),
    };
    if let Some(term) = source_type {
        let uri = format!("http://cv.iptc.org/newscodes/digitalsourcetype/{term}");
        add("Iptc4xmpExt:DigitalSourceType", uri);
    }
    for (name, value) in panorama.iter().flat_map(|panorama| gpano::write(panorama, size)) {
        add(&format!("GPano:{name}"), value);
    }
    (!properties.is_empty()).then(|| [OPENING, &properties, CLOSING].concat())
}

const OPENING: &str = concat!(
    "<?xpacket begin=\"\u{feff}\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>\n",
    r#"<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about=""
 xmlns:dc="http://purl.org/dc/elements/1.1/"
 xmlns:Iptc4xmpExt="http://iptc.org/std/Iptc4xmpExt/2008-02-29/"
 xmlns:GPano="http://ns.google.com/photos/1.0/panorama/">
"#
);
const CLOSING: &str = "</rdf:Description>\n</rdf:RDF>\n</x:xmpmeta>\n<?xpacket end=\"w\"?>";
