package com.acme.mixins;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.acme.support.Threads;
import io.protoweave.Attribute;
import io.protoweave.mixins.Binder;
import io.protoweave.mixins.Model;
import io.protoweave.mixins.Table;
import io.protoweave.mixins.Timestamps;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BinderIT {
  static class Task implements Timestamps {
    @Attribute private String text = "";
    @Attribute private boolean done;

    @Attribute(hidden = true)
    private String pin = "";
  }

  static class Everything implements Binder<Task> {}

  static class Open implements Binder<Task> {
    boolean wanted;

    @Override
    public boolean accepts(Task task) {
      return task.done == wanted;
    }

    @Override
    public void rendered(Task task, Element item) {
      item.attr("data-length", "" + task.text.length());
    }
  }

  private static final String ITEM = "<li><b>${text}</b></li>";

  private final Table<Task> tasks = Table.of(Task.class);
  private final Document page =
      Jsoup.parse("<ul></ul>").outputSettings(new Document.OutputSettings().prettyPrint(false));
  private final Element host = page.expectFirst("ul");
  private final Everything all = new Everything();
  private final Open open = new Open();

  @AfterEach
  void empty() {
    all.unbind();
    open.unbind();
    tasks.all().forEach(Model::destroy);
  }

  private Task create(String text) {
    return tasks.create(Collections.singletonMap("text", text));
  }

  private List<String> shown() {
    return host.children().stream().map(Element::wholeText).toList();
  }

  @Test
  void aListFollowsCreatesUpdatesAndDestroysUntilItIsUnbound() {
    host.append("<li>head</li>");
    Task a = create("a");
    all.bindAll(Task.class, host, ITEM);
    Task b = create("b");
    Element untouched = host.child(2);
    a.update(Map.of("text", "A"));
    assertThat(shown()).containsExactly("head", "A", "b");
    assertThat(host.child(2)).isSameAs(untouched);
    b.destroy();
    assertThat(shown()).containsExactly("head", "A");
    all.unbind();
    create("c");
    assertThat(shown()).containsExactly("head");
  }

  @Test
  void recordsLeaveTheFilterAndComeBackInTheirPlace() {
    open.bindAll(Task.class, host, ITEM);
    create("a");
    Task b = create("b");
    create("c");
    b.update(Map.of("done", true));
    assertThat(shown()).containsExactly("a", "c");
    open.wanted = true;
    open.refresh();
    assertThat(shown()).containsExactly("b");
    open.wanted = false;
    open.refresh();
    b.update(Map.of("done", false));
    assertThat(shown()).containsExactly("a", "b", "c");
  }

  @Test
  void aSingleRecordIsFollowedThroughAnyCopy() {
    create("other");
    Task task = create("a");
    all.bindAll(Task.class, host, ITEM);
    all.bind(task, host, "<li>${id} ${text} ${createdAt}</li>");
    create("another");
    tasks.find(task.id()).orElseThrow().update(Map.of("text", "A"));
    assertThat(shown()).containsExactly(task.id() + " A " + task.createdAt().orElseThrow());
    task.destroy();
    assertThat(shown()).isEmpty();
  }

  @Test
  void theHookSeesEachItemAndAnElementLeadsToItsRecord() {
    create("a");
    open.bindAll(Task.class, host, ITEM);
    Task task = create("bb");
    Element stale = host.child(1);
    task.update(Map.of("text", "bbb"));
    assertThat(host.children().eachAttr("data-length")).containsExactly("1", "3");
    assertThat(open.recordOf(host.child(1).expectFirst("b")).orElseThrow().id())
        .isEqualTo(task.id());
    assertThat(open.recordOf(host)).isEmpty();
    assertThat(open.recordOf(stale)).isEmpty();
  }

  @Test
  void aThrowingHookHidesItsItemAndKeepsNoOtherBinderBehind() {
    Element other = new Element("ul");
    Task task = create("a");
    open.bindAll(Task.class, host, ITEM);
    all.bindAll(Task.class, other, "<li>[${text}]</li>");
    assertThatThrownBy(() -> task.update(Collections.singletonMap("text", null)))
        .isInstanceOf(NullPointerException.class);
    assertThat(shown()).isEmpty();
    assertThat(other.text()).isEqualTo("[]");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "<script>alert(1)</script>",
        "\"><img src=x onerror=y> '",
        "${id} $${ ${pin}",
        "$1 \\ &amp;",
        "  two  spaces ",
        "名前 اسم 🙂"
      })
  void valuesStayTextInContentAndInAttributes(String text) {
    create(text);
    all.bindAll(Task.class, host, "<li title='${text}!'>$${text}=${text}</li>");
    Element item = Jsoup.parse(page.outerHtml()).expectFirst("li");
    assertThat(item.wholeText()).isEqualTo("${text}=" + text);
    assertThat(item.attr("title")).isEqualTo(text + "!");
    assertThat(item.attributesSize()).isEqualTo(1);
    assertThat(item.children()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "<svg><text class=v><![CDATA[${text}]]></text></svg>",
        "<math class=v><![CDATA[${text}]]></math>",
        "<svg><title class=v>${text}</title></svg>",
        "<textarea class=v>${text}</textarea>",
        "<select><option class=v>${text}</option></select>"
      })
  void aValueStaysTextInEveryKindOfNode(String template) {
    String text = "]]></textarea></title>--><b>&amp;</b><![CDATA[";
    create(text);
    all.bindAll(Task.class, host, template);
    Document reread = Jsoup.parse(page.outerHtml());
    assertThat(reread.select("b")).isEmpty();
    assertThat(reread.expectFirst(".v").wholeText()).isEqualTo(text);
  }

  @Test
  void falseSwitchesOffEveryBooleanAttributeAndStaysInTheOthers() {
    List<String> names =
        List.of(
            """
            allowfullscreen alpha async autofocus autoplay checked controls default defer disabled
            formnovalidate hidden inert ismap itemscope loop multiple muted nomodule novalidate open
            playsinline readonly required reversed selected shadowrootclonable
            shadowrootdelegatesfocus shadowrootserializable"""
                .split("\\s", -1));
    Task task = create("");
    all.bindAll(
        Task.class,
        host,
        "<p draggable=${done} aria-hidden=${done} "
            + String.join("=${done} ", names)
            + "=${done}></p>");
    assertThat(host.html()).isEqualTo("<p draggable=\"false\" aria-hidden=\"false\"></p>");
    task.update(Map.of("done", true));
    assertThat(names).allMatch(host.child(0)::hasAttr);
  }

  @Test
  void aLinkCannotBecomeAScript() {
    List.of("/a?b=1&c", " Java\tScript:x()", "data:text/html,x").forEach(this::create);
    all.bindAll(Task.class, host, "<a href='${text}'></a>");
    assertThat(host.children().eachAttr("href"))
        .containsExactly("/a?b=1&c", "about:invalid", "about:invalid");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "<li>${txet}</li> | no attribute \"txet\"",
        "<li>${pin}</li> | hidden",
        "<li>${text</li> | not closed",
        "<li></li><li></li> | one root",
        "<li><script>${text}</script></li> | <script>",
        "<svg><style>${text}</style></svg> | <style>",
        "<li onClick=f(${text})></li> | onclick",
        "<a href=javascript:f(${text})></a> | href",
        "<li ${text}></li> | attribute's name",
        "<svg><script><![CDATA[${text}]]></script></svg> | <script>",
        "<li><?php ${text} ?></li> | comment",
        "<li><!-- ${text} --></li> | comment"
      })
  void aBadTemplateIsRefusedAndTheOldBindingStays(String template, String cause) {
    all.bindAll(Task.class, host, ITEM);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> all.bindAll(Task.class, host, template))
        .withMessageContaining(cause);
    create("a");
    assertThat(shown()).containsExactly("a");
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void afterEachRandomChangeItShowsWhatAFilteredMapHolds(long seed) {
    Random random = new Random(seed);
    Map<Long, String> model = new TreeMap<>();
    List<Task> live = new ArrayList<>();
    open.bindAll(Task.class, host, ITEM);
    for (int step = 0; step < 400; step++) {
      if (live.isEmpty() || random.nextInt(4) == 0) {
        live.add(new Task());
      }
      Task task = live.get(random.nextInt(live.size()));
      task.update(Map.of("text", "t" + step, "done", random.nextBoolean()));
      model.compute(task.id(), (id, old) -> task.done ? null : task.text);
      if (random.nextInt(6) == 0) {
        task.destroy();
        live.remove(task);
        model.remove(task.id());
      }
      assertThat(shown()).containsExactlyElementsOf(model.values());
    }
  }

  @Test
  void itEndsUpRightWhenThreadsSaveAndBindAtOnce() throws Exception {
    List<Long> ids = Stream.generate(() -> create("").id()).limit(5).toList();
    AtomicInteger next = new AtomicInteger();
    Threads.race(
        4,
        () -> {
          for (int i = 0; i < 150; i++) {
            int number = next.getAndIncrement();
            if (number % 100 == 0) {
              open.bindAll(Task.class, host, ITEM);
            }
            tasks
                .find(ids.get(number % 5))
                .orElseThrow()
                .update(Map.of("text", "" + number, "done", number % 3 == 0));
            create("new " + number);
          }
          return null;
        });
    assertThat(shown())
        .isEqualTo(tasks.findAllBy("done", false).stream().map(task -> task.text).toList());
  }

  @Test
  void anAttributeThatIsOnByBeingThereIsLeftOutForFalse() {
    all.bindAll(Task.class, host, "<input type=checkbox checked='${done}' value='${done}'>");
    Task task = create("a");
    assertThat(host.child(0).hasAttr("checked")).isFalse();
    assertThat(host.child(0).attr("value")).isEqualTo("false");
    task.update(Map.of("done", true));
    assertThat(host.child(0).hasAttr("checked")).isTrue();
  }
}
