//! `Csv.Read`, which finds the header of a table, and fills an instance of a class from each row below it.

use std::cmp::Reverse;
use std::sync::Arc;

use super::columns::{Column, gather_evidence};
use super::records::{Found, Records};
use super::table::{SAMPLED_ROWS, Table};
use crate::class::ClassId;
use crate::filling::Filler;
use crate::filling::path::quoted;
use crate::parts::{Parts, Role};
use crate::{Array, Raised, Runtime, Text};

/// How many cells of a header an error lists.
const LISTED_CELLS: usize = 20;

/// # Safety
/// The class must be one of arrays.
pub unsafe fn read(runtime: &mut Runtime, _type: ClassId, path: Text, class: ClassId) -> Result<Array, Raised> {
    let (classes, element) = (Arc::clone(runtime.classes()), runtime.element_class(class));
    let Some(parts) = classes[element].parts.as_deref().filter(|parts| !parts.list.is_empty()) else {
        let name = &classes[element].name;
        let message = format!("`Csv.Read` needs a class with a field for each column, not {name}; see `Csv.Rows`");
        return Err(runtime.raise(ClassId::CONVERSION_ERROR, message));
    };
    let table = Table::load(runtime, path)?;
    let mut records = find_header(runtime, &table, parts)?;
    let (mut columns, width) = (columns(runtime, &table, &records, parts)?, records.width());
    if records.cells.len() == 1 {
        records.stop_separating();
    }
    let mut unexamined = Some(records.remainder());
    let rows = runtime.new_array(class, 0)?;
    let mut filler = Filler::new(runtime, element);
    filler.origin = table.origin();
    let origin_length = filler.origin.len();
    while table.advance(filler.runtime(), &mut records)? {
        filler.origin.truncate(origin_length);
        filler.origin.push_str(itoa::Buffer::new().format(records.line));
        let is_cut_off = |column: &Column| column.position >= records.cells.len() && column.part.role != Role::Optional;
        if records.width() > width || columns.iter().any(is_cut_off) {
            return Err(filler.refuse(&format!("the header has {width} cells, but this row has {}", records.width())));
        }
        filler.begin_map()?;
        for index in 0..columns.len() {
            let cell = records.cells.get(columns[index].position).map_or("", |cell| cell);
            // The whole table is examined only once, and only if a cell needs that.
            while !columns[index].fill(&mut filler, cell, unexamined.is_none())? {
                if let Some(all) = unexamined.take() {
                    gather_evidence(filler.runtime(), all, &mut columns)?;
                }
            }
        }
        filler.end()?;
        let row = filler.take()?;
        filler.runtime().push(rows, row)?;
    }
    Ok(rows)
}

/// A reader whose current row is the header: the row that names the most parts, under any of the separators.
fn find_header<'a>(runtime: &mut Runtime, table: &'a Table, parts: &Parts) -> Result<Records<'a>, Raised> {
    let mut best: Option<(_, usize, Records)> = None;
    for reading in table.readings() {
        let (mut sample, mut top) = (reading.remainder(), None);
        for rows_before in 0..SAMPLED_ROWS {
            match sample.advance(runtime)? {
                Found::End => break,
                Found::Malformed(_) => continue,
                Found::Row => {}
            }
            let mut named = Vec::from_iter(sample.cells.iter().filter_map(|cell| parts.position(cell)));
            named.sort_unstable();
            named.dedup();
            top = top.max(Some(((named.len(), Reverse(sample.line), sample.cells.len()), rows_before)));
            if named.len() == parts.list.len() {
                break;
            }
        }
        if let Some((rank, rows_before)) = top
            && best.as_ref().is_none_or(|&(best, ..)| rank > best)
        {
            best = Some((rank, rows_before, reading));
        }
    }
    let Some(((1.., ..), rows_before, mut records)) = best else {
        let names = Vec::from_iter(parts.list.iter().map(|part| part.name.as_str())).join(", ");
        return Err(table.fail(runtime, 1, &format!("there is no header that names the columns {names}")));
    };
    (0..=rows_before).try_for_each(|_| records.advance(runtime).map(drop))?;
    Ok(records)
}

/// The column of each part that the header names.
fn columns<'a>(
    runtime: &mut Runtime,
    table: &Table,
    header: &Records,
    parts: &'a Parts,
) -> Result<Vec<Column<'a>>, Raised> {
    let mut columns = Vec::<Column>::new();
    let has = |columns: &[Column], part| columns.iter().any(|column| std::ptr::eq(column.part, part));
    for (position, cell) in header.cells.iter().enumerate() {
        let Some(named) = parts.position(cell) else { continue };
        let part = &parts.list[named];
        if has(&columns, part) {
            return Err(table.fail(runtime, header.line, &format!("two columns are named {}", part.name)));
        }
        if part.role != Role::ReadOnly {
            columns.push(Column::new(runtime.classes(), parts, named, position, header.separator()));
        }
    }
    let mut required = parts.list.iter().filter(|part| matches!(part.role, Role::Argument | Role::Required));
    let Some(missing) = required.find(|&part| !has(&columns, part)) else { return Ok(columns) };
    let found = Vec::from_iter(header.cells.iter().take(LISTED_CELLS).map(|cell| quoted(cell))).join(", ");
    Err(table.fail(runtime, header.line, &format!("there is no column {} among {found}", missing.name)))
}
