package io.protoweave.demo.contacts;

import io.protoweave.mixins.Binder;
import java.util.List;
import org.jsoup.nodes.Element;

/** The rows of all contacts. They follow the store, so a page only copies them. */
final class ContactList implements Binder<Contact> {
  private static final String ROW =
      """
      <tr data-id="${id}">\
      <td class="name"><bdi>${name}</bdi></td>\
      <td class="email">${email}</td>\
      <td class="actions">\
      <a href="/contacts/${id}" aria-label="Edit ${name}">Edit</a> \
      <a href="/contacts/${id}/delete" aria-label="Delete ${name}">Delete</a>\
      </td></tr>
      """;

  private final Element body = new Element("tbody");

  private ContactList() {}

  static ContactList bound() {
    ContactList list = new ContactList();
    list.bindAll(Contact.class, list.body, ROW);
    return list;
  }

  /** Returns a new list of copies. The binder changes the originals under this same lock. */
  synchronized List<Element> rows() {
    return body.children().clone().asList();
  }
}
