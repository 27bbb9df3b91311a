use std::io::Write;

use super::*;
use crate::dataset::tests::checked_draw;
use crate::dataset::{Dataset, DateOrder, DecimalMark, Schema};
use crate::seed;
use crate::types::Type;

const CLEAN: &str = "\
id,town,price,day
1,Besançon,1234.5,2024-01-31
2,\"Orléans, Loiret\",-2,2024-02-01
3,,0.25,2023-12-05
4,Périgueux,7,2024-03-09
";

fn with_file<T>(bytes: impl AsRef<[u8]>, options: DataOptions, action: impl FnOnce(&DataOptions) -> T) -> T {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    action(&DataOptions { data: Some(file.path().to_str().unwrap().into()), ..options })
}

/// Each column as `name Domain: value|value`, and the notes; or the message.
fn read_with(bytes: impl AsRef<[u8]>, options: DataOptions) -> Result<(Vec<String>, String), String> {
    let table = with_file(bytes, options, |options| -> Result<Table, Problem> {
        match open(options.data.as_ref().unwrap(), options, Extent::Sampled, seed::derive(1, "test", 0))? {
            Contents::Wide(table) => Ok(table),
            Contents::Own(_) => panic!("read as a dump"),
        }
    });
    let Table { sample, notes, .. } = table.map_err(|problem| problem.to_string())?;
    let columns = sample.columns.iter().map(|column| {
        let cell = |row| column.value(row).encode(Type::Double).unwrap_or("NULL".into());
        let cells: Vec<String> = (0..sample.row_count() as u32).map(cell).collect();
        format!("{} {:?}: {}", column.name, column.domain, cells.join("|"))
    });
    Ok((columns.collect(), notes.join("\n")))
}

fn columns(bytes: impl AsRef<[u8]>) -> Vec<String> {
    read_with(bytes, DataOptions::default()).unwrap().0
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, expected: &[&str]) {
    let message = read_with(bytes, DataOptions::default()).unwrap_err();
    assert!(expected.iter().all(|part| message.contains(part)), "{message}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn every_ordinary_form_reads_as_the_clean_file() {
    let expected = [
        "id Integer: 1|2|3|4",
        "town Text: Besançon|Orléans, Loiret|NULL|Périgueux",
        "price Decimal: 1234.5|-2|0.25|7",
        "day Date: 2024-01-31|2024-02-01|2023-12-05|2024-03-09",
    ];
    let delimited = |delimiter: &str| CLEAN.replace(',', delimiter).replace(&format!("s{delimiter} L"), "s, L");
    let days = |days: [&str; 4]| {
        let iso = ["2024-01-31", "2024-02-01", "2023-12-05", "2024-03-09"];
        iso.iter().zip(days).fold(CLEAN.to_owned(), |text, (iso, day)| text.replace(iso, day))
    };
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', "\n\n  \n,,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.replace('\n', ",\n").replacen(",\n", "\n", 1),
        CLEAN.replace('é', "e\u{301}").replace(", L", ",\u{a0}L"),
        CLEAN.replace("1234.5", "\"1,234.50\"").replace("-2,", "(2),").replace("0.25", "2.5E-01"),
        CLEAN.replace("-2,", "\u{2212}２,"),
        delimited("\t"),
        delimited("|"),
        delimited(", "),
        delimited(";").replace('.', ",").replace("1234", "1.234"),
        format!("sep=;\n{}", delimited(";")),
        format!("Prices\n\n{CLEAN}"),
        format!("Prices,,,\n,,,\n{CLEAN}"),
        format!("# Source: shop\nExported,2024-04-01\n{CLEAN}"),
        format!("Place,Place,Sale,Sale\n{CLEAN}"),
        format!("```csv\n{CLEAN}```\n"),
        format!("{CLEAN}Total,,1239.75,\nSource: shop\n"),
        CLEAN.replacen('\n', "\nno.,,EUR,\n", 1),
        days(["31/01/2024", "01/02/2024", "05/12/2023", "09/03/2024"]),
        days(["1/31/24", "2/1/24", "12/5/23", "3/9/24"]),
        days(["31.01.2024", "1.2.2024", "2023/12/05", "9 March 2024"]),
        days(["31-Jan-24", "\"Feb 1, 2024\"", "5 DEC 2023", "2024.03.09"]),
    ];
    let encoded = [
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into_owned(),
        gzip(CLEAN.as_bytes()),
        [gzip(&CLEAN.as_bytes()[..30]), gzip(&CLEAN.as_bytes()[30..])].concat(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let result = read_with(&bytes, DataOptions::default()).map(|(columns, _)| columns);
        assert_eq!(result, Ok(expected.map(String::from).to_vec()), "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn only_the_empty_field_is_null_unless_the_user_says() {
    let text = "country,n\nNA,1\n,2\nDE,3\nFR,NA\n";
    let (read, notes) = read_with(text, DataOptions::default()).unwrap();
    assert_eq!(read, ["country Text: NA|NULL|DE|FR", "n Text: 1|2|3|NA"]);
    assert!(notes.contains("\"n\"") && notes.contains("--null"), "{notes}");
    let (read, _) = read_with(text, DataOptions { null: vec!["NA".into()], ..DataOptions::default() }).unwrap();
    assert_eq!(read, ["country Text: NULL|NULL|DE|FR", "n Integer: 1|2|3|NULL"]);
}

#[test]
fn a_column_gets_the_domain_that_loses_nothing() {
    for (cells, expected) in [
        ("007 7", "Text: 007|7"),
        ("12.0 -0", "Integer: 12|0"),
        ("9223372036854775807 -9223372036854775808", "Integer: 9223372036854775807|-9223372036854775808"),
        ("9223372036854775808 1", "Text: 9223372036854775808|1"),
        ("0.1234567890123456 1e300", "Real: 0.1234567890123456|1e300"),
        ("1e999 NaN", "Text: 1e999|NaN"),
        ("TRUE false", "Bool: 1|0"),
        ("1.2.10 1.3.11", "Text: 1.2.10|1.3.11"),
        ("2024-02-30 2024-02-01", "Text: 2024-02-30|2024-02-01"),
        ("2024-02-01T13:05Z 2024-02-02", "DateTime: 2024-02-01 13:05:00|2024-02-02 00:00:00"),
        ("2024-02-01T13:05:00.5", "Text: 2024-02-01T13:05:00.5"),
        ("\"a\r\nb\" \"c\"\"d\" e\0", "Text: a\nb|c\"d|e"),
    ] {
        assert_eq!(columns(format!("x\n{}", cells.replace(' ', "\n"))), [format!("x {expected}")]);
    }
    assert_eq!(columns("x\n1/31/2024 1:05 PM"), ["x DateTime: 2024-01-31 13:05:00"]);
}

#[test]
fn what_can_be_read_in_two_ways_is_settled_by_another_column_or_a_flag() {
    let (dates, numbers) = ("a,b\n01/02/2024,x\n", "a;b\n1,234;x\n");
    assert_refused(dates, &["\"a\"", "01/02/2024", "--date-order"]);
    assert_refused(numbers, &["\"a\"", "1,234", "--decimal-mark"]);
    assert_eq!(columns(dates.replace('x', "12/31/2024"))[0], "a Date: 2024-01-02");
    assert_eq!(columns(numbers.replace('x', "0,5"))[0], "a Decimal: 1.234");
    assert_eq!(columns("a,b\n1.234,\"1,234\"\n"), ["a Decimal: 1.234", "b Integer: 1234"]);
    let options =
        DataOptions { date_order: Some(DateOrder::Dmy), decimal_mark: Some(DecimalMark::Point), ..Default::default() };
    assert_eq!(read_with(dates, options.clone()).unwrap().0[0], "a Date: 2024-02-01");
    assert_eq!(read_with(numbers, options).unwrap().0[0], "a Integer: 1234");
}

#[test]
fn awkward_headers_give_distinct_names() {
    let names = |text| columns(text).iter().map(|c| c.split(' ').next().unwrap().to_owned()).collect::<Vec<_>>();
    assert_eq!(names("a,a,,a_2,select,名\n1,2,3,4,5,6\n"), ["a", "a_3", "column_3", "a_2", "select", "名"]);
    assert_eq!(names(",,,x\n1,2,3,4\n"), ["column_1", "column_2", "column_3", "x"]);
    assert_eq!(names("Sales,,\n\nland,2019,2020\nPeru,1,2\n"), ["land", "2019", "2020"]);
}

#[test]
fn flags_override_what_is_detected() {
    let read = |text: &[u8], options| read_with(text, options).unwrap().0;
    let header_line = |line| DataOptions { header_line: Some(line), ..DataOptions::default() };
    assert_eq!(read(b"1,2\n3,4\n", header_line(0)), ["column_1 Integer: 1|3", "column_2 Integer: 2|4"]);
    assert_eq!(read(b"a,b\r\n\r\nc,d\r\n1,2\r\n", header_line(3)), ["c Integer: 1", "d Integer: 2"]);
    assert!(read_with("a\n1\n", header_line(9)).unwrap_err().contains("line 9"));
    let colon = DataOptions { delimiter: ":".parse().ok(), ..DataOptions::default() };
    assert_eq!(read(b"a:b\nx,y:2\n", colon), ["a Text: x,y", "b Integer: 2"]);
    let cyrillic = DataOptions { encoding: Some("cp1251".into()), ..DataOptions::default() };
    assert_eq!(read(b"a\n\xe4\xe0\n", cyrillic), ["a Text: да"]);
    let padded = DataOptions { pad_rows: true, ..DataOptions::default() };
    assert_eq!(read(b"a,b\n1\n2,3\n4\n", padded), ["a Integer: 1|2|4", "b Integer: NULL|3|NULL"]);
}

#[test]
fn a_broken_file_is_refused_with_its_cause() {
    assert_refused("", &["empty"]);
    assert_refused("a,b\n", &["no data"]);
    assert_refused("a,b\n1,\"x\ny\"\n\n1,2,3\n4,5\n", &["line 5 has 3 fields"]);
    assert_refused("a,b,c\r1,2,3\r4,5\r", &["line 3", "--pad-rows"]);
    assert_refused("a,b\n1,2\n3\n4,5\n", &["line 3", "--pad-rows"]);
    assert_refused("a,b\n1,2\n3,\"x\n4,y\n", &["line 3", "never closed"]);
    assert_refused([CLEAN.as_bytes(), b"5,N\xeemes,1,\n"].concat(), &["line 6", "UTF-8", "--encoding"]);
    assert_refused(&gzip(CLEAN.as_bytes())[..40], &["cannot be read"]);
    assert_refused(b"PK\x03\x04rest", &["spreadsheet"]);
    assert_refused([0; 600], &["binary"]);
    assert_refused(format!("a\n1\n{}\n2\n", "x".repeat(records::LONGEST_ROW + 1)), &["line 3", "limit"]);
    assert_refused("a,".repeat(MOST_COLUMNS) + "a\n", &["2001 columns"]);
}

#[test]
fn mangled_files_never_panic() {
    use rand::RngExt;
    let pieces =
        [",", ";", "\t", "\"", "\n", "\r", " ", "1", "0", "-", ".", ":", "/", "e", "é", "T", "(", "\0", "Total"];
    let mut read = 0;
    for number in 0..400 {
        let random = &mut seed::derive(1, "mangle", number);
        let mut text: Vec<String> = CLEAN.chars().map(String::from).collect();
        for _ in 0..random.random_range(1..8) {
            let at = random.random_range(0..text.len());
            text[at] = pieces[random.random_range(0..pieces.len())].into();
        }
        if let Ok(dataset) = with_file(text.concat(), DataOptions::default(), |options| Dataset::open(options, 1)) {
            checked_draw(&dataset, number, 3);
            read += 1;
        }
    }
    assert!((50..350).contains(&read), "{read}");
}

#[test]
fn degenerate_tables_still_give_something_to_join() {
    for text in ["a\n1\n2\n2\n", "a,b,c\n1,x,\n", "a\nx\n", "a,b\n1,1\n1,2\n2,1\n2,2\n", "a,b\n,1\n,2\n"] {
        let dataset = with_file(text, DataOptions::default(), |options| Dataset::open(options, 1)).unwrap();
        assert_eq!(checked_draw(&dataset, 0, 10).0.rows.len(), text.lines().count() - 1);
    }
}

#[test]
fn a_wide_table_gives_worlds_of_related_columns_and_is_too_wide_for_exact() {
    use rand::RngExt;
    let random = &mut seed::derive(1, "wide", 0);
    let mut text = (0..120).map(|column| format!("c{column}")).collect::<Vec<_>>().join(",");
    for _ in 0..200 {
        let mut cells: Vec<u32> = (0..120).map(|_| random.random_range(0..20)).collect();
        cells[100] = cells[7] / 2;
        text += &format!("\n{}", cells.iter().map(u32::to_string).collect::<Vec<_>>().join(","));
    }
    with_file(text, DataOptions::default(), |options| {
        let dataset = Dataset::open(options, 1).unwrap();
        for (table, decomposition) in (0..10).map(|number| checked_draw(&dataset, number, 10)) {
            let names = decomposition.relations[1].columns.iter().map(|&column| &table.columns[column].name);
            assert!(names.eq(["c7", "c100"]));
        }
        assert!(Schema::discover(options, 1, true).unwrap_err().to_string().contains("too wide for --exact"));
    });
}

fn shared_schema(name: &str, exact: bool) -> Schema {
    let shared = std::env::var("TQS_TEST_SHARED").expect("TQS_TEST_SHARED names the folder that holds data/");
    let options = DataOptions { data: Some(format!("{shared}/data/{name}")), ..DataOptions::default() };
    Schema::discover(&options, 1, exact).unwrap()
}

#[test]
#[ignore = "needs TQS_TEST_SHARED"]
fn exact_discovery_counts_what_an_independent_hyfd_counts() {
    assert_eq!(shared_schema("bridges.csv", true).fds.len(), 142);
    assert_eq!(shared_schema("flights_wide.csv", true).fds.len(), 1_216);
}

#[test]
#[ignore = "needs TQS_TEST_SHARED"]
fn flights_split_into_carriers_airports_and_planes() {
    let tables: Vec<String> =
        shared_schema("flights_wide.csv", false).tables.iter().map(|t| t.columns.join(" ")).collect();
    for expected in [
        "flight_id date flight dep_delay carrier origin dest distance tailnum",
        "carrier carrier_name",
        "origin origin_name",
        "dest dest_name dest_lat dest_alt dest_tzone",
        "dest_tzone dest_utc_offset",
        "tailnum plane_year manufacturer model seats",
        "model engines",
    ] {
        assert!(tables.iter().any(|table| table == expected), "{expected} is not in {tables:#?}");
    }
}
