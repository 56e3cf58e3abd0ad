package io.protoweave.demo.contacts;

import io.protoweave.mixins.StateView;
import java.util.List;
import java.util.Map;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;
import org.jsoup.nodes.TextNode;

/** The page for one request. Its state comes from the address, so visitors share none. */
final class ContactsPage implements StateView {
  private static final String MARKUP = Resources.text("page.html");

  private final Document page = Jsoup.parse(MARKUP);
  private final ContactList list;

  ContactsPage(ContactList list) {
    this.list = list;
    // Pretty printing would change the spaces inside a name.
    page.outputSettings().prettyPrint(false);
    List.of("list", "edit", "delete", "message").forEach(this::addState);
    on("change", event -> page.select("[data-view]:not(.current)").remove());
  }

  @Override
  public Element view() {
    return page.body();
  }

  /** Shows all contacts, beneath a form that holds {@code draft}. */
  String showList(Contact draft, Map<String, String> problems) {
    transitionTo("list");
    List<Element> rows = rows();
    part("summary").text(summary(rows.size()));
    part("rows").appendChildren(rows);
    part(rows.isEmpty() ? "table" : "empty").remove();
    addFields(draft, problems);
    return page.outerHtml();
  }

  String showEdit(Contact contact, Map<String, String> problems) {
    transitionTo("edit");
    part("form").attr("action", "/contacts/" + contact.id());
    addFields(contact, problems);
    return page.outerHtml();
  }

  String showDelete(Contact contact) {
    transitionTo("delete");
    part("form").attr("action", "/contacts/" + contact.id() + "/delete");
    part("who").appendChild(new TextNode(contact.getName()));
    return page.outerHtml();
  }

  String showMessage(String message) {
    transitionTo("message");
    part("message").text(message);
    return page.outerHtml();
  }

  List<Element> rows() {
    return list.rows();
  }

  String summary(int count) {
    return count + (count == 1 ? " contact" : " contacts");
  }

  private void addFields(Contact contact, Map<String, String> problems) {
    Field name = new Field("name", "Name", contact.getName(), problems.get("name"));
    Field email = new Field("email", "Email", contact.getEmail(), problems.get("email"));
    name.render(part("form"), part("buttons"));
    email.render(part("form"), part("buttons"));
    (problems.containsKey("email") && !problems.containsKey("name") ? email : name).activate();
  }
}
