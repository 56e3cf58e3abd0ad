package io.protoweave.demo.contacts;

import io.protoweave.mixins.Table;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What each address does. */
final class Routes {
  private static final Pattern ONE = Pattern.compile("/contacts/(\\d{1,18})(/delete)?");
  private static final String STYLE = Resources.text("style.css");

  private final Table<Contact> contacts = Table.of(Contact.class);
  private final ContactList list;

  Routes(ContactList list) {
    this.list = list;
  }

  Reply get(String path) {
    if (path.equals("/") || path.equals("/contacts")) {
      return Reply.html(200, page().showList(new Contact(), Map.of()));
    }
    if (path.equals("/style.css")) {
      return Reply.of(200, "text/css", STYLE);
    }
    Matcher one = ONE.matcher(path);
    if (!one.matches()) {
      return missing("There is no such page.");
    }
    return contacts
        .find(Long.parseLong(one.group(1)))
        .map(
            contact ->
                one.group(2) == null
                    ? page().showEdit(contact, Map.of())
                    : page().showDelete(contact))
        .map(html -> Reply.html(200, html))
        .orElseGet(this::missingContact);
  }

  Reply post(String path, Form form) {
    if (path.equals("/contacts")) {
      return save(new Contact(), form);
    }
    Matcher one = ONE.matcher(path);
    if (!one.matches()) {
      return path.equals("/") ? Reply.onlyAllowing("GET, HEAD") : missing("There is no such page.");
    }
    return change(Long.parseLong(one.group(1)), one.group(2) != null, form);
  }

  /** The lock keeps a delete from falling between an edit's find and its save. */
  private synchronized Reply change(long id, boolean delete, Form form) {
    Contact contact = contacts.find(id).orElse(null);
    if (contact == null) {
      return missingContact();
    }
    if (delete) {
      contact.destroy();
      return Reply.backToList();
    }
    return save(contact, form);
  }

  private Reply save(Contact contact, Form form) {
    contact.setName(form.get("name"));
    contact.setEmail(form.get("email"));
    Map<String, String> problems = contact.problems();
    if (problems.isEmpty()) {
      contact.save();
      return Reply.backToList();
    }
    return Reply.html(
        422,
        contact.exists() ? page().showEdit(contact, problems) : page().showList(contact, problems));
  }

  private Reply missingContact() {
    return missing("There is no such contact. It may have been deleted.");
  }

  private Reply missing(String message) {
    return Reply.html(404, page().showMessage(message));
  }

  private ContactsPage page() {
    return new ContactsPage(list);
  }
}
