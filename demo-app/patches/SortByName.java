package io.protoweave.demo.contacts;

import io.protoweave.Mixin;
import java.text.Collator;
import java.util.Comparator;
import java.util.List;
import org.jsoup.nodes.Element;

/** Lists the contacts by name, where the application lists them as they were added. */
class SortByName extends Mixin<ContactsPage> {
  public List<Element> rows() {
    Comparator<Element> byName =
        Comparator.comparing(row -> row.select(".name").text(), Collator.getInstance());
    return _super.rows().stream().sorted(byName).toList();
  }

  public String summary(int count) {
    return _super.summary(count) + ", by name";
  }
}
