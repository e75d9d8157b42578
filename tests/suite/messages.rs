//! What the checker says, as a newcomer reads it, about the mistakes that newcomers make.

use std::process::Command;

fn check(source: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.vidi"), source).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_vidi"));
    let output = command.args(["check", "--strict", "main.vidi"]).current_dir(folder.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(3), "the program was not refused");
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
    two_variables_in_a_loop: "ages ::= ['Ada': 36]\nfor name, age in ages Console.PutLine(name, age)\n",
    array_hidden_by_case: "M : Float[3]\nPull(m : Float) : Float { M[1] * m }\n",
    loop_that_may_count_down: "names : Text[]\nfor i in 0..names.Count - 1 Console.PutLine(names[i])\n",
}
