//! Things that are spelt alike, and must not be taken for each other.

use super::File;

#[test]
fn a_comment_does_not_turn_an_equation_into_arithmetic() {
    File::new("kb.qa", "p(X) :- X = % this is a term\n f(1).  q(X) :- (X) is /* = */ (abs(-2)).")
        .gives("p(X)", &["f(1)"])
        .gives("q(X)", &["2"]);
}

#[test]
fn quantified_iris_with_one_local_name_are_different_variables() {
    let text = "@prefix : <http://e/>. @prefix a: <http://a/>. @prefix b: <http://b/>.
        @forAll a:x, b:x.  :s :p :o.  { a:x :p b:x } => { b:x :q a:x }.";
    File::new("kb.n3", text).gives("?from :q ?to", &[":o :s"]);
}

#[test]
fn an_invisible_character_in_an_iri_is_written_as_its_bytes() {
    File::new("kb.n3", r"<http://e/a\u2028b> <http://e/p> <http://e/c\u0085>.")
        .ask("?s <http://e/p> ?o", &[])
        .says("<http://e/a%E2%80%A8b>")
        .says("<http://e/c%C2%85>");
}
