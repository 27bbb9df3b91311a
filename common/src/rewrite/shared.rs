//! A common table expression or view that is read twice is in the tree twice, and is written once.

use crate::ast::*;

/// Each one that repeats an earlier one, with that one's alias.
pub(crate) fn shared(query: &Query) -> Vec<(Alias, Alias)> {
    let mut repeats = Vec::new();
    let mut views = Vec::new();
    visit(Node::Query(query), &mut Vec::new(), &mut views, &mut repeats);
    repeats
}

type Seen<'a> = Vec<(Alias, &'a Source)>;

/// A view has a WITH clause of its own. Inner ones come first, as they are defined.
fn visit<'a>(node: Node<'a>, ctes: &mut Seen<'a>, views: &mut Seen<'a>, repeats: &mut Vec<(Alias, Alias)>) {
    let Node::Source(source @ Source::Derived { alias, form: form @ (Form::Cte | Form::Recursive | Form::View), .. }) =
        node
    else {
        return node.for_children(&mut |child| visit(child, ctes, views, repeats));
    };
    let is_view = *form == Form::View;
    let earlier = if is_view { &*views } else { &*ctes };
    if let Some((first, _)) = earlier.iter().find(|(_, other)| is_same(source, other)) {
        return repeats.push((*alias, *first));
    }
    let mut own = Vec::new();
    node.for_children(&mut |child| visit(child, if is_view { &mut own } else { &mut *ctes }, views, repeats));
    if is_view { views } else { ctes }.push((*alias, source));
}

fn is_same(a: &Source, b: &Source) -> bool {
    let numbered = |source: &Source| {
        let (mut source, mut numbers) = (source.clone(), 0..);
        NodeMut::Source(&mut source).renew_aliases(|| numbers.next().unwrap_or_default());
        // Unlike `==`, it tells -0 from 0.
        crate::seed::digest(&source)
    };
    Node::Source(a).declared().len() == Node::Source(b).declared().len() && numbered(a) == numbered(b)
}
