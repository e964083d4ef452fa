//! SQLite's virtual tables, whose columns each module chooses in its own way.

use super::catalog::{Catalog, Relation};
use super::columns::{self, Column};
use super::cursor::{Cursor, starts_with};
use super::definitions::commented;
use super::error::{Result, quoted};
use super::statements::split;
use super::tokens::{Kind, Token, tokenize};

/// The columns that `*` gives, for the modules that come with SQLite and take them as arguments.
fn module_columns(module: &str, arguments: Option<Cursor>) -> Result<Option<Vec<Column>>> {
    let is_old_search = matches!(module, "fts3" | "fts4");
    let mut all = match module {
        "fts3" | "fts4" | "fts5" | "rtree" | "rtree_i32" => Vec::new(),
        "geopoly" => vec![Column::named("_shape")],
        _ => return Ok(None),
    };
    for mut argument in arguments.into_iter().flat_map(Cursor::items).filter(|argument| !argument.is_empty()) {
        let is_option = argument.rest().get(1).is_some_and(|second| second.value.starts_with('='));
        let is_tokenizer = is_old_search && argument.is_at_any(&["tokenize"]) && argument.rest().len() > 1;
        if !is_tokenizer && (!is_option || module == "fts3") {
            argument.eat(&["+"]);
            columns::add(&mut all, Column::named(argument.name("a column")?), argument.place())?;
        }
    }
    // With `content=t` and no columns, they are those of `t`.
    let has_content = || arguments.into_iter().flat_map(Cursor::items).any(|it| it.is_at_any(&["content"]));
    if all.is_empty() && is_old_search && !has_content() {
        all.push(Column::named("content"));
    }
    Ok(Some(all).filter(|all| !all.is_empty()))
}

impl Catalog<'_> {
    pub fn create_virtual_table(&mut self, mut rest: Cursor, trailer: &str) -> Result<()> {
        let Some(name) = self.new_name(&mut rest)? else { return Ok(()) };
        rest.expect("using")?;
        let (module, arguments) = (rest.name("a module")?, rest.group());
        rest.expect_end("`;`")?;
        let Some(columns) = module_columns(&module, arguments)?.or_else(|| commented(trailer, &name)) else {
            let (table, module) = (quoted(&name.table), quoted(&module));
            let cause = format!("only the module {module} knows the columns of {table}; declare it with CREATE TABLE");
            return Err(name.place.error(cause));
        };
        self.insert(Relation { is_virtual: true, ..Relation::table(name, columns) }).map(drop)
    }

    /// `.dump` writes a virtual table as a row of `sqlite_schema`, whose last value is its definition.
    pub fn create_dumped_virtual_table(&mut self, insertion: &[Token]) -> Result<()> {
        let Some(value) = insertion.iter().rfind(|token| token.kind == Kind::Text) else { return Ok(()) };
        let mut create = || {
            let mut tokens = tokenize(&value.value)?.0;
            tokens.iter_mut().for_each(|token| token.place = value.place);
            match split(&value.value, &mut tokens)?[..] {
                [only] if starts_with(only.tokens, &["create", "virtual", "table"]) => {
                    self.create_virtual_table(Cursor::new(&only.tokens[3..]), "")
                }
                _ => Err(value.place.error("only a virtual table may be written into the schema as a row")),
            }
        };
        create().map_err(|error| value.place.error(error.cause()))
    }
}
