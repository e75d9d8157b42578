//! What the checker says, as a newcomer reads it, about the mistakes that newcomers make.

use std::process::Command;

fn check(source: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.vidi"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
    let output = command.args(["check", "--strict", "main.vidi"]).current_dir(folder.path()).output().unwrap();
    let has_only_a_note = output.stderr.starts_with(b"note[");
    assert_eq!(output.status.code(), Some(if has_only_a_note { 0 } else { 3 }), "only a note lets a program pass");
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

macro_rules! messages {
    ($($name:ident: $source:literal,)*) => {
        $(#[test]
        fn $name() {
            insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(check($source)) });
        })*
    };
}

messages! {
    misspelt_name: "total ::= 0\nConsole.PutLine(totl)\n",
    misspelt_name_after_emoji: "total ::= 0\nConsole.PutLine('😀😀', totl)",
    misspelt_type: "age : Intger := 3\n",
    misspelt_member: "Person { Surname : Text }\nada : Person\nConsole.PutLine(ada.Surnme)\n",
    misspelt_library_member: "Console.PutLine('abc'.Lenght)\n",
    names_from_other_languages: "name : String := 'Ada'\nprint(1)\nConsole.WriteLine([1].Length)\n",
    assignment_without_a_declaration: "count := 1\n",
    equals_for_assignment: "count ::= 1\ncount = 2\n",
    declared_twice: "count ::= 1\nCount ::= 2\n",
    wrong_type: "age : Integer := 'ten'\n",
    float_into_integer: "half : Integer := 2.5\n",
    number_added_to_text: "age ::= 3\nConsole.PutLine('age ' + age)\n",
    condition_is_a_number: "left ::= 3\nwhile left left -= 1\n",
    wrong_argument_type: "Greet(name : Text) { Console.PutLine(name) }\nGreet(42)\n",
    missing_argument: "Area(width : Float, height : Float) : Float { width * height }\nConsole.PutLine(Area(2))\n",
    no_overload_fits: "Show(n : Integer) { Console.Put(n) }\nShow(t : Text) { Console.Put(t) }\nShow(True)\n",
    out_of_range: "Podium is 1..3 {}\n\nP : Podium := 4\n",
    index_out_of_range: "days : Text[1..7]\ndays[0] := 'Sunday'\n",
    assignment_to_a_parameter: "Halve(n : Integer) : Integer {\n  n /= 2\n  n\n}\n",
    missing_return: "Sign(n : Integer) : Integer {\n  if n > 0 return 1\n}\n",
    field_through_the_class: "Person { Name : Text }\nPerson.Name := 'Ada'\n",
    member_of_a_derived_class: "Pet {}\nDog is Pet { Tricks : Integer }\nShow(p : Pet) { Console.Put(p.Tricks) }\n",
    routine_without_parentheses: "Greet {\n  Console.PutLine('Hello')\n}\nGreet\n",
    catch_without_braces: "n ::= 0\ntry n := 1 / n catch Console.Put('No')\ntry n := 1 / n catch n := 1\n",
    two_names_in_a_loop_over_a_range: "for index, n in 1..3 Console.PutLine(index, n)\n",
    array_hidden_by_case: "M : Float[3]\nPull(m : Float) : Float { M[1] * m }\n",
    assignment_to_a_class_parameter: "Counter(count : Integer) is SomeThing {\n  Step() { count += 1 }\n}\n",
    parameter_that_hides_a_field: "Pet {\n  Name : Text\n  Rename(name : Text) { Name := name.Trim }\n}\n",
    variable_that_hides_a_class: "for file in ['a.txt'] Console.PutLine(File.Exists(file))\n",
    float_added_to_an_integer: "total ::= 0\ntotal += 1.5\n",
    shift_operator: "Console.PutLine(-8 >> 1)\n",
    subscript_on_parsed_json: "config ::= Json.Parse('[]')\nConsole.PutLine(config['db'])\n",
    variable_of_a_class_with_parameters: "Packet(size : Integer) is SomeThing {}\np : Packet\n",
    plain_literal: "n ::= 1\nConsole.PutLine('n={n}')\n",
    misleading_indentation: "n ::= 1\nif n > 1\n  n := 0\n  Console.PutLine(n)\n",
    unused_result: "s ::= ' a '\ns.Trim\n",
    identity_lookup: "Spot(X, Y : Integer) is SomeThing {}\nseen : Set(Spot)\nConsole.PutLine(Spot(1, 2) in seen)\n",
    exact_quotient: "secs ::= 135.5\nwhole ::= secs.Truncate\nConsole.PutLine(secs - whole / 60 * 60)\n",
    phantom_instance: "Node { Key : Integer }\nfound : Node\nConsole.PutLine(found = nil)\n",
    hidden_by_case: "Size ::= 16\nRoom(size : Integer) : Integer { size + Size }\n",
    shared_final: "Basket {\n  final Items : Text[] := []\n}\nBasket().Items.Append('egg')\n",
    loop_that_may_be_backwards: "Show(n : Integer) {\n  for i in 2..n Console.PutLine(i)\n}\n",
    loop_that_may_count_down: "names : Text[]\nfor i in 0..names.Count - 1 Console.PutLine(names[i])\n",
}
