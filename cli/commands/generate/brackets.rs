//! Sorting a run's photos into brackets and singles, before anything is sent or paid for.

use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use futures_util::{StreamExt, stream};
use restage_functions::processor::Decoder;

use super::inputs::{Input, Location};
use super::{clutter, groups_file};
use crate::commands::photo_file;
use crate::commands::report::{self, printable};
use crate::commands::twins::{self, Glance};

/// Without the flag only this many photos are looked at, which is enough to notice a bracketed shoot.
const GLANCE: usize = 24;

#[derive(Clone)]
pub enum Brackets {
    Auto,
    List,
    Off,
    File(PathBuf),
}

impl From<&str> for Brackets {
    fn from(typed: &str) -> Self {
        match typed.trim().to_lowercase().as_str() {
            "auto" => Self::Auto,
            "list" => Self::List,
            "off" => Self::Off,
            _ => Self::File(typed.into()),
        }
    }
}

/// The run's work, or `None` if it is only to be listed. `skip` is told each file that another stands for, and why.
pub async fn arrange(
    photos: Vec<Input>,
    wish: Option<Brackets>,
    skip: impl FnMut((PathBuf, String)),
) -> Result<Option<Vec<Input>>> {
    let listed = if let Some(Brackets::File(file)) = &wish { groups_file::read(file, &photos)? } else { vec![] };
    let files: Vec<_> =
        photos.iter().map(|photo| photo.files().first().map_or(Path::new(""), PathBuf::as_path)).collect();
    let wanted = match wish {
        _ if files.len() < 2 => 0,
        Some(Brackets::Auto | Brackets::List) => files.len(),
        _ if twins::are_possible(&files) => files.len(),
        Some(_) => 0,
        None => GLANCE.min(files.len()),
    };
    let glances: Vec<_> = stream::iter(&files[..wanted]).map(|file| glance(file)).buffered(4).collect().await;
    let mut used = stand_ins(&files[..wanted], &glances, skip);
    used.extend(wanted..files.len());

    let sets = match &wish {
        None => {
            if !find_sets(&glances[..wanted.min(GLANCE)], &used).is_empty() {
                eprintln!(
                    "These photos look like exposure brackets, and each frame is about to become a job of its own. \
                    To merge each view into one picture, add --brackets auto."
                );
            }
            vec![]
        }
        Some(Brackets::Off) => vec![],
        Some(Brackets::File(_)) => {
            // A file may list either of two twins, or both.
            let mut seen = HashSet::new();
            let frames = |set: Vec<usize>| set.iter().map(|&place| used[place]).filter(|it| seen.insert(*it)).collect();
            listed.into_iter().map(frames).filter(|set: &Vec<_>| set.len() > 1).collect()
        }
        Some(Brackets::Auto | Brackets::List) => find_sets(&glances, &used),
    };
    let work = joined(photos, &sets, &used);
    match wish {
        Some(Brackets::List) => {
            report::line(groups_file::write(&work));
            Ok(None)
        }
        Some(Brackets::Auto) => confirmed(work).map(Some),
        _ => Ok(Some(work)),
    }
}

/// For each file, the place of the one that is used: its own, or its twin's. A RAW file is preferred if it can be read.
fn stand_ins(files: &[&Path], glances: &[Result<Glance>], mut skip: impl FnMut((PathBuf, String))) -> Vec<usize> {
    let raws = twins::find(files, &Vec::from_iter(glances.iter().map(|glance| glance.as_ref().ok())));
    let instead = |place: usize| {
        raws[place].map(|raw| (raw, twins::reason(files[raw]))).or_else(|| {
            let cause = glances[place].as_ref().err().filter(|_| clutter::is_named_as_raw(files[place]))?;
            let is_twin = |&twin: &usize| glances[twin].is_ok() && twins::is_named_after(files[twin], files[place]);
            let twin = (0..files.len()).find(is_twin)?;
            Some((raws[twin].unwrap_or(twin), format!("{} is the same photo. {cause:#}", files[twin].display())))
        })
    };
    let used = |place| {
        let Some((other, why)) = instead(place) else { return place };
        skip((files[place].to_owned(), why));
        other
    };
    (0..files.len()).map(used).collect()
}

/// Each set as places among the photos. One that cannot be read stays single, and fails with its cause later.
fn find_sets(glances: &[Result<Glance>], used: &[usize]) -> Vec<Vec<usize>> {
    let own = glances.iter().enumerate().filter(|(place, _)| used[*place] == *place);
    let read = own.filter_map(|(place, glance)| Some((place, glance.as_ref().ok()?.signature.clone())));
    let (places, signatures): (Vec<_>, Vec<_>) = read.unzip();
    let sets = restage_imaging::group_brackets(&signatures).into_iter().filter(|group| group.len() > 1);
    sets.map(|set| set.into_iter().map(|index| places[index]).collect()).collect()
}

/// In a child process, as the service decodes, so that one bad file cannot end the run.
async fn glance(file: &Path) -> Result<Glance> {
    let photo = Decoder::default().decode(photo_file::read(file)?.into()).await;
    Ok(Glance::of(&photo.map_err(|failure| anyhow!(failure.message))?))
}

/// A set takes the place and the name of its first photo.
fn joined(photos: Vec<Input>, sets: &[Vec<usize>], used: &[usize]) -> Vec<Input> {
    let files: Vec<_> = photos.iter().map(|photo| photo.files().to_vec()).collect();
    let join = |(place, photo): (usize, Input)| match sets.iter().find(|set| set.contains(&place)) {
        None => (used[place] == place).then_some(photo),
        Some(set) if set.iter().min() == Some(&place) => {
            let frames = set.iter().flat_map(|&frame| files[frame].clone()).collect();
            Some(Input { location: Location::Brackets(frames), was_found: false, ..photo })
        }
        Some(_) => None,
    };
    photos.into_iter().enumerate().filter_map(join).collect()
}

/// Shows the sets, and asks if there is somebody to ask.
fn confirmed(work: Vec<Input>) -> Result<Vec<Input>> {
    let sets: Vec<_> = work.iter().filter(|input| input.files().len() > 1).collect();
    sets.iter().for_each(|set| eprintln!("One view: {}", printable(&set.shown())));
    eprintln!("{} jobs: {} merged and {} single.", work.len(), sets.len(), work.len() - sets.len());
    if std::io::stdin().is_terminal() && std::io::stderr().is_terminal() {
        eprint!("Go on? [Y/n] ");
        let mut answer = String::new();
        let agrees = std::io::stdin().read_line(&mut answer)? > 0
            && matches!(answer.trim().to_lowercase().as_str(), "" | "y" | "yes");
        ensure!(agrees, "nothing was sent; save the groups with --brackets list, edit them, and pass that file");
    }
    Ok(work)
}
