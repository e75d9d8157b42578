//! `Csv` on tables as people and spreadsheets save them.

use tempfile::tempdir;

use crate::files::{output_in, run_in};

const SALE: &str = "Sale { Item : Text  Amount : 1..9999  UnitPrice : Float  Day : Date  Note : Text := 'none' }";
const HEADER: &str = "Item,Amount,UnitPrice,Day\n";

/// For each table, what the program prints about the file `sales.csv`, or the text of its error.
fn outcomes(declarations: &str, statement: &str, tables: &[impl AsRef<[u8]>]) -> Vec<String> {
    let folder = tempdir().unwrap();
    for (number, table) in tables.iter().enumerate() {
        std::fs::write(folder.path().join(number.to_string()), table).unwrap();
    }
    let source = format!(
        "{declarations}
        for number in 0..<{} {{
          File.Move(number.AsText, 'sales.csv')
          try {{ {statement} }} catch e : ConversionError {{ Console.Put(e.Text) }}
          Console.PutLine()
        }}",
        tables.len()
    );
    output_in(&folder, &[], &source).lines().map(str::to_owned).collect()
}

fn sales(tables: &[impl AsRef<[u8]>]) -> Vec<String> {
    let show = "Console.Put(Json.Write(s.Item), ' ', s.Amount, ' ', s.UnitPrice, ' ', s.Day, ' ', s.Note, ';')";
    outcomes(SALE, &format!("for s in Csv.Read(Sale, 'sales.csv') {show}"), tables)
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let clean = "Item,Amount,UnitPrice,Day\n\"café,\nhot\",1200,2.5,2024-03-01\ntea,7,1234,2024-03-13\n";
    let mut tables = Vec::from_iter(
        [
            clean,
            clean.trim_end(),
            &clean.replace('\n', "\r\n"),
            &clean.replace('\n', "\r"),
            &format!("\u{feff}{clean}"),
            &format!("\"Sales\" in March\nItem,all\n,,,\n\n{clean} \n\"\",\"\",\"\",\"\"\n"),
            "item;AMOUNT;unit price;day\n\"café,\nhot\";1.200;2,50;01.03.2024\ntea;7;1.234;13.03.2024",
            "sep=|\nDay|x|Item|unit_price|Amount|\n3/1/2024||\"café,\nhot\"|2.5|1,200|\n3/13/2024|y|tea|1,234|7.0|",
            "Item\tAmount\tUnit-Price\tDay\n\"café,\nhot\"\t1 200\t2,5\t1 Mar 2024\ntea\t7\t1,234E3\t2024/3/13 00:00",
            "Item , Amount, UnitPrice, Day\n \"café,\nhot\" , 1200 , 2.5, 2024-03-01\ntea\u{a0}, \"7\", 1234, 2024-03-13 ",
        ]
        .map(Vec::from),
    );
    tables.push(format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect());
    tables.push(clean.chars().map(|letter| letter as u8).collect());
    let expected = r#""café,\nhot" 1200 2.5 2024-03-01 none;"tea" 7 1234 2024-03-13 none;"#;
    assert_eq!(sales(&tables), vec![expected; tables.len()]);
}

#[test]
fn a_wrong_or_doubtful_cell_is_named_by_its_place() {
    let cases = [
        ("\"a\nb\",1,1,2024-03-01\n\ntea,0,1,2024-03-01", "line 5, Amount: 0 does not fit in 1..9999"),
        ("tea,1,n/a,2024-03-01", "line 2, UnitPrice: \"n/a\" does not fit in Float"),
        ("tea,1.234,1,2024-03-01", "line 2, Amount: 1.234 does not fit in 1..9999"),
        ("tea,,1,2024-03-01", "line 2, Amount: the cell is empty, and the field has no initial value"),
        ("tea,1,\"1,234\",2024-03-01", "line 2, UnitPrice: \"1,234\" may be 1234 or 1.234; write it"),
        ("tea,\"1,000\",1,2024-03-01", "line 2, Amount: \"1,000\" may be 1000 or 1; write it"),
        ("tea,1,1,03/04/2024", "line 2, Day: \"03/04/2024\" may be 2024-04-03 or 2024-03-04; write the year first"),
        ("a,1,1,13/04/2024\nb,1,1,04/13/2024\nc,1,1,03/04/2024", "line 4, Day: \"03/04/2024\" may be"),
        ("tea,1,1,13/04/24", "line 2, Day: \"13/04/24\" has no year of four digits"),
        ("tea,1,1,2023-02-29", "line 2, Day: \"2023-02-29\" does not fit in Date"),
        ("tea,1,2,5,2024-03-01", "line 2: the header has 4 cells, but this row has 5"),
        ("tea,1", "line 2: the header has 4 cells, but this row has 2"),
        ("\"tea,1,1,2024-03-01\nurn,1,1,2024-03-01", "line 2: a quote is opened and never closed"),
        ("\"tea\"s,1,1,2024-03-01", "line 2: a cell goes on after its closing quote"),
    ];
    let headers = [
        ("", "line 1: there is no header that names the columns Item, Amount, UnitPrice, Day, Note"),
        ("title\nItem,Amount,Price,Day", "line 2: there is no column UnitPrice among \"Item\", \"Amount\", \"Price\""),
        ("Item,Amount,UnitPrice,Day,item", "line 1: two columns are named Item"),
        ("Item;Amount;UnitPrice;Day\ntea;1;1.234;2024-03-01", "line 2, UnitPrice: \"1.234\" may be 1.234 or 1234"),
    ];
    let tables = cases.iter().map(|case| [HEADER, case.0].concat()).chain(headers.map(|case| case.0.to_owned()));
    let errors = sales(&Vec::from_iter(tables));
    assert_eq!(errors.len(), cases.len() + headers.len());
    for (error, (table, expected)) in errors.iter().zip(cases.iter().chain(&headers)) {
        assert!(error.starts_with(&format!("sales.csv, {expected}")), "{table}\n{error}");
    }
}

#[test]
fn one_column_may_have_decimal_commas() {
    let show = "for r in Csv.Read(Reading, 'sales.csv') Console.Put(r.Level, ' ')";
    assert_eq!(outcomes("Reading { Level : Float }", show, &["level\n1,5\n1,234"]), ["1.5 1.234 "]);
}

#[test]
fn rows_find_their_separator() {
    let tables = ["a;b\n1,5;2,5\n\n3;4", "a\tb\n1,5\t2,5\n3\t4", "a, b\n\"1,5\",\"2,5\"\n,\n3,4\n"];
    let rows = outcomes("", "Console.Put(Json.Write(Csv.Rows('sales.csv')))", &tables);
    assert_eq!(rows, [r#"[["a","b"],["1,5","2,5"],["3","4"]]"#; 3]);
}

#[test]
fn the_sandbox_and_the_memory_limit_hold() {
    let folder = tempdir().unwrap();
    std::fs::write(folder.path().join("wide"), ",".repeat(1_000_000)).unwrap();
    for statement in ["Csv.Read(Sale, 'wide')", "Csv.Rows('wide')", "Csv.Write('out', [[1]])"] {
        let done = run_in(&folder, &["--sandbox"], &format!("{SALE}\nConsole.Put(Sale)\n{statement}"));
        assert!(done.code == Some(1) && done.errors.contains("in the sandbox"), "{statement}: {}", done.errors);
    }
    for statement in ["Csv.Rows('wide')", "Csv.Rows('/dev/zero')"] {
        let done = run_in(&folder, &["--max-memory", "8M"], statement);
        assert!(done.code == Some(4) && done.errors.contains("out of memory"), "{statement}: {}", done.errors);
    }
}
