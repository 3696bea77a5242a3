//! Text catalogues, as people save them.

use kerrspiral::batch::{Column, IdType, read_noise_curve};
use kerrspiral::{NoiseCurve, Start, Status, System};

use crate::support::{Scratch, all_rows, assert_says};

const CLEAN: &str = "id,m1,m2,a,p0,e0\nα,1e6,10,0.9,12.125,0.25\nb,2e6,30,-0.5,14,0\n";

fn systems(content: impl AsRef<[u8]>) -> Vec<Result<System, Status>> {
    let scratch = Scratch::new();
    let rows = all_rows(&scratch.open("in.csv", content));
    rows.iter().map(|row| row.system().map_err(|fault| fault.status)).collect()
}

fn clean_systems() -> Vec<Result<System, Status>> {
    vec![
        Ok(System::new(1e6, 10.0, 0.9, Start::Orbit { p0: 12.125, e0: 0.25 })),
        Ok(System::new(2e6, 30.0, -0.5, Start::Orbit { p0: 14.0, e0: 0.0 })),
    ]
}

#[test]
fn every_dialect_gives_the_clean_systems() {
    let dialects = [
        CLEAN.into(),
        CLEAN.trim_end().into(),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', ", "),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\n\n,,,,,,,\n"),
        CLEAN.to_uppercase(),
        CLEAN.replace("1e6", "1.0D+06").replace('-', "\u{2212}"),
        CLEAN.replace("0.9", "\"0,9\"").replace("m1", "\"m1\""),
        CLEAN.replace("m1,m2", "M_1 [Msun],m2 (M☉)"),
        CLEAN.replace("\nb", "\n# a remark\nid,m1,m2,a,p0,e0\nb"),
        format!("\u{feff}{CLEAN}"),
        format!("```csv\n{CLEAN}```\n"),
        format!("sep=,\nSurvey of m1 and m2, 2031\n\n# columns: m1 m2 a p0 e0 chi2\n{CLEAN}"),
        "# m1 m2 a p0 e0\n1.0e+06 1.0e+01 9.0e-01 1.2125e+01 2.5e-01\n2e6 30 -0.5 14 0\n".into(),
        "# m1,m2,a,p0,e0\n1e6 10 0.9 12.125 0.25\n2e6 30 -0.5 14 0\n".into(),
        "m1,m2,a,p0,e0,x0\n1e6,10,0.9,12.125,0.25,1\n2e6,30,0.5,14,0,-1.0\n".into(),
        ",e0,note,p0,a,m2,m1,chi1\n0,0.25,\"two\nlines, \"\"quoted\"\"\",12.125,0.9,10,1e6,1\n1,0,,14,-.5,30,2e6,1\n".into(),
    ];
    for dialect in dialects {
        assert_eq!(systems(&dialect), clean_systems(), "{dialect}");
    }
}

#[test]
fn a_list_in_the_names_of_fastemriwaveforms_is_read_as_saved() {
    let text = "# mass_1, mass_2, spin, p0, e0, x0, dist, qS, phiS, qK, phiK, Phi_phi0, Phi_theta0, Phi_r0\n\
                1e6,10.0,0.9,12.125,0.25,1.0,2.5,0.1,0.2,0.3,0.4,0.5,0.0,0.7\n\
                2e6,30.0,0.5,14.0,0.0,-1.0,1.0,0.1,0.2,0.3,0.4,0.5,0.0,0.7\n";
    assert_eq!(systems(text), clean_systems());
    let scratch = Scratch::new();
    let row = &all_rows(&scratch.open("list.txt", text))[0];
    let values = [Column::Distance, Column::PhasePhi0, Column::PhaseR0].map(|column| row.get(column));
    assert_eq!(values, [Some(2.5), Some(0.5), Some(0.7)]);
}

#[test]
fn masses_and_spins_are_read_under_their_common_synonyms() {
    let mut expected = clean_systems()[0].unwrap();
    expected.chi2 = -0.5;
    let headers = [
        "mass1,mass2,spin1z,p0,e0,spin2z",
        "Primary mass [Msun],Secondary mass (M☉),Primary spin,p0,e0,Secondary spin",
        "mass_1_msun,m2,chi_1,p0,e0,chi_2",
        "m1,m2,a_1,p0,e0,a_2",
        "M,mu,a,p0,e0,chi2",
        "# A grid in p0 e0 chi2\nmass_1,mass_2,spin_1,p0,e0,spin_2",
    ];
    for header in headers {
        assert_eq!(systems(format!("{header}\n1e6,10,0.9,12.125,0.25,-0.5\n")), [Ok(expected)], "{header}");
    }
    let scratch = Scratch::new();
    let population = "count = 1\nmass_1 = 1e6\nmass_2 = 10\nspin = 0.9\np0 = 12.125\ne0 = 0.25\nchi2 = -0.5";
    assert_eq!(all_rows(&scratch.open("in.toml", population))[0].system(), Ok(expected));
    let input = scratch.open("in.csv", "M,mu,a,p0,e0\n1e6,10,0,12,0\n");
    assert_says(&input.warnings()[0], "M and mu are read as m1 and m2");
}

#[test]
fn synonyms_beside_our_own_names_are_not_read() {
    let text = "mass_1,spin,spin_2,M,mu,m1,m2,a,p0,e0\nmass_1,mass_2,spin,p0,e0\n";
    let text = format!("{text}5,0.1,0.2,3,4,1e6,10,0.9,12.125,0.25\n");
    assert_eq!(systems(&text)[1], clean_systems()[0]);
    let scratch = Scratch::new();
    assert_says(&scratch.open("in.csv", text).warnings().join("\n"), "\"spin_2\" (did you mean chi2?)");
}

#[test]
fn utf16_is_read_with_or_without_its_mark() {
    let scratch = Scratch::new();
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<_> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(all_rows(&scratch.open("in.csv", &bytes))[0].id.as_deref(), Some("α"));
            assert_eq!(systems(bytes), clean_systems());
        }
    }
}

#[test]
fn a_code_page_matters_only_in_a_label() {
    assert_eq!(systems([b"Catalogue \xe9tendu\n", CLEAN.as_bytes()].concat()), clean_systems());
    let message = Scratch::new().refusal("in.csv", b"id,m1,m2,a,p0,e0\n\xe9,1e6,10,0,12,0\n");
    assert_says(&message, "line 2: the id is in an unknown encoding");
}

#[test]
fn rows_may_state_their_starts_in_different_ways() {
    let text =
        "m1,m2,a,p0,e0,Time to plunge,e_final\n1e6,10,0,12,0.1,,\n1e6,10,0,NA,0.2,2,\n1e6,10,0,nan,,3,0.05\n";
    let starts: Vec<_> = systems(text).into_iter().map(|system| system.unwrap().start).collect();
    let expected = [
        Start::Orbit { p0: 12.0, e0: 0.1 },
        Start::TimeToPlunge { years: 2.0, e0: 0.2 },
        Start::FinalEccentricity { years: 3.0, e_final: 0.05 },
    ];
    assert_eq!(starts, expected);
}

#[test]
fn a_bad_row_names_its_cause_and_costs_no_other() {
    let cases = [
        ("1e6,ten,0,12,0.1,1,", Status::Unreadable, "m2 = \"ten\" is not a number"),
        ("1e6,,0,12,0.1,1,", Status::Unreadable, "m2 is missing"),
        ("1e6,10,0,12", Status::Unreadable, "e0 is missing"),
        ("1e6,10,0,5,12,0,1,1,", Status::Unreadable, "8 cells and the header 7"),
        ("\"1e6,10,0,12,0.1,1,", Status::Unreadable, "quote"),
        ("\"100,000\",10,0,12,0.1,1,", Status::Unreadable, "ambiguous"),
        ("1.000.000,10,0,12,0.1,1,", Status::Unreadable, "thousands"),
        ("1e6,10,0,12,0.1,1,2", Status::Unreadable, "twice"),
        ("1e6,10,0,nan,0.1,1,", Status::NotFinite, "p0 is NaN"),
        ("1e6,10,0,12,0.1,0.5,", Status::NotEquatorial, "x0 = 0.5"),
    ];
    let good = "1e6,10,0.5,12,0.1,1,";
    for (bad, status, cause) in cases {
        let scratch = Scratch::new();
        let text = format!("m1,m2,a,p0,e0,x0,time_to_plunge\n{good}\n\n{bad}\n{good}\n{bad}\n{good}\n");
        let rows = all_rows(&scratch.open("in.csv", text));
        assert_eq!(
            rows.iter().map(|row| row.system().is_ok()).collect::<Vec<_>>(),
            [true, false, true, false, true]
        );
        let fault = rows[1].system().unwrap_err();
        assert_eq!((rows[1].line, fault.status), (Some(4), status), "{bad}");
        assert_says(&fault.cause, cause);
    }
}

#[test]
fn a_point_among_decimal_commas_is_not_guessed_at() {
    assert_eq!(systems("m1;m2;a;p0;e0\n100.000;10;0,5;12;0,1\n"), [Err(Status::Unreadable)]);
}

#[test]
fn a_header_that_would_mislead_is_refused() {
    let cases = [
        ("m1,m2,a,p0,e0,durration", "did you mean duration?"),
        ("m1,m2,a,p0,e0,chi", "did you mean chi2?"),
        ("m1,m2,a,e0,time_to_plunj,x", "did you mean time_to_plunge?"),
        ("m1,m2,a,po,e0,x", "did you mean p0 by \"po\"?"),
        ("m1,mu,a,p0,e0,x", "did you mean m2 by \"mu\"?"),
        ("mass_1_source,mass_2_source,a,p0,e0,x", "redshift is missing"),
        ("m1,m2,spin,p0,e0,chi_1", "name the same column"),
        ("m1,m2,a,p0,e0,A", "name the same column"),
        ("1,2,3,4,5,6", "no header"),
    ];
    let scratch = Scratch::new();
    for (header, cause) in cases {
        assert_says(&scratch.refusal("in.csv", format!("{header}\n1e6,10,0,12,0.1,1\n")), cause);
    }
    assert_says(&scratch.refusal("in.csv", "m1,m2,a,p0,e0\n"), "no rows");
    assert_says(&scratch.refusal("in.csv", ""), "no header");
    assert_says(&scratch.refusal("in.xlsx", b"PK\x03\x04"), "zip archive");
}

#[test]
fn what_is_passed_over_is_reported() {
    let scratch = Scratch::new();
    let input =
        scratch.open("in.csv", "id,m1,m2,a,p0,e0,note,distanse\n#1,1e6,10,0,12,0,1,1\n2,1e6,10,0,12,0\n");
    let warnings = input.warnings().join("\n");
    for expected in
        ["\"note\", \"distanse\" (did you mean distance?)", "comment: 1, the first on line 2", "fewer cells"]
    {
        assert_says(&warnings, expected);
    }
    assert_says(&input.require(Column::Distance, "this").unwrap_err().to_string(), "by \"distanse\"");
}

#[test]
fn labels_are_integers_only_if_nothing_is_lost() {
    let scratch = Scratch::new();
    let id_type =
        |id: &str| scratch.open("in.csv", format!("id m1 m2 a p0 e0\n{id} 1e6 10 0 12 0\n")).id_type();
    assert_eq!(id_type("-12"), Some(IdType::Integer));
    assert_eq!(id_type("7.000000000000000000e+00"), Some(IdType::Integer));
    assert_eq!(id_type("007"), Some(IdType::Text(3)));
    assert_eq!(id_type("\"my α\""), Some(IdType::Text(4)));
}

#[test]
fn a_catalogue_that_changes_under_the_reader_is_refused() {
    let scratch = Scratch::new();
    let input = scratch.open("in.csv", CLEAN);
    let file = std::fs::File::options().append(true).open(scratch.path("in.csv")).unwrap();
    file.set_modified(std::time::UNIX_EPOCH).unwrap();
    assert_says(&input.rows(0..2).unwrap().next_block(2).unwrap_err().to_string(), "changed while");
}

#[test]
fn noise_curves_are_read_in_the_same_dialects() {
    let scratch = Scratch::new();
    let read =
        |text: &str| read_noise_curve(&scratch.write("noise.txt", text)).map(|curve| curve.fingerprint());
    let expected = NoiseCurve::from_points(vec![(1e-4, 2.5e-33), (0.5, 1e-38)]).unwrap().fingerprint();
    for text in [
        "# f psd\n1e-4 2.5e-33\n0.5  1e-38",
        "\u{feff}My detector\r\nf,psd\r\n1.0D-04,2.5e-33\r\n\r\n0.5,1e-38\r\n",
        "f;psd\n0,0001;2,5e-33\n0,5;1e-38\n",
    ] {
        assert_eq!(read(text).unwrap(), expected, "{text}");
    }
    assert_says(&read("1e-4 1e-33\n1e-3 oops\n").unwrap_err().to_string(), "line 2");
    assert_says(&read("1e-4 1e-33 5\n1e-3 1e-35 5\n").unwrap_err().to_string(), "line 1");
}
