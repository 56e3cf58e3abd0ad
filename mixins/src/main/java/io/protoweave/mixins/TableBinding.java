package io.protoweave.mixins;

import static java.util.Objects.requireNonNull;

import io.protoweave.mixins.internal.html.HtmlTemplate;
import io.protoweave.mixins.internal.store.StoredRecord;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jsoup.nodes.Element;
import org.jsoup.nodes.Node;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a host element in sync with a table, for one {@link Binder}. It is guarded by the binder's
 * lock.
 */
@SuppressWarnings("ReferenceEquality")
final class TableBinding<M extends Model> implements TableRows.Watcher {
  private final Binder<M> binder;
  private final Table<M> table;

  /** The one record that it shows, or null for all. */
  private final @Nullable Identity only;

  private final Element host;
  private final HtmlTemplate template;
  private final NavigableMap<Long, Element> items = new TreeMap<>();
  private final IdentityHashMap<Node, Long> ids = new IdentityHashMap<>();
  private boolean stopped;

  private TableBinding(
      Binder<M> binder,
      Table<M> table,
      @Nullable Identity only,
      Element host,
      HtmlTemplate template) {
    this.binder = binder;
    this.table = table;
    this.only = only;
    this.host = requireNonNull(host, "host");
    this.template = template;
  }

  static <M extends Model> void start(
      Binder<M> binder, Table<M> table, @Nullable Identity only, Element host, String markup) {
    HtmlTemplate template = new HtmlTemplate(requireNonNull(markup, "template"));
    template.names().forEach(table.schema()::requireShowable);
    TableBinding<M> binding = new TableBinding<>(binder, table, only, host, template);
    synchronized (binder) {
      // Register before the first read, so that no save between the two is missed.
      table.rows().watchers.add(binding);
      try {
        binding.allChanged();
      } catch (Throwable e) {
        binding.end();
        throw e;
      }
      stop(binder);
      binder._state(BinderState.class).binding = binding;
    }
  }

  static void stop(Binder<?> binder) {
    synchronized (binder) {
      of(binder).ifPresent(TableBinding::end);
      binder._state(BinderState.class).binding = null;
    }
  }

  @SuppressWarnings("unchecked")
  static <M extends Model> Optional<TableBinding<M>> of(Binder<M> binder) {
    return Optional.ofNullable((TableBinding<M>) binder._state(BinderState.class).binding);
  }

  private void end() {
    stopped = true;
    table.rows().watchers.remove(this);
    clear();
  }

  Optional<M> recordOf(Element element) {
    synchronized (binder) {
      for (Element up = element; up != null; up = up.parent()) {
        Long id = ids.get(up);
        if (id != null) {
          return table.find(id);
        }
      }
      return Optional.empty();
    }
  }

  @Override
  public void changed(long id) {
    if (only != null && only.id() != id) {
      return;
    }
    synchronized (binder) {
      Element item = null;
      try {
        StoredRecord row = stopped ? null : table.rows().peek(id);
        item = row == null ? null : render(row);
      } finally {
        place(id, stopped ? null : item);
      }
    }
  }

  @Override
  public void allChanged() {
    synchronized (binder) {
      if (stopped) {
        return;
      }
      List<StoredRecord> rows =
          only != null
              ? Stream.ofNullable(table.rows().get(only.id())).toList()
              : table.rows().all();
      Map<Long, Element> fresh = new TreeMap<>();
      for (StoredRecord row : rows) {
        Element item = render(row);
        if (item != null) {
          fresh.put(row.id(), item);
        }
      }
      clear();
      fresh.forEach(this::place);
    }
  }

  private @Nullable Element render(StoredRecord row) {
    if (only != null && !only.fits(row.origin())) {
      return null;
    }
    M record = table.copyOf(row);
    if (!binder.accepts(record)) {
      return null;
    }
    Element item = template.fill(name -> table.schema().show(record, name));
    binder.rendered(record, item);
    return item;
  }

  private void place(long id, @Nullable Element item) {
    Element old = item == null ? items.remove(id) : items.put(id, item);
    ids.remove(old);
    if (item != null) {
      ids.put(item, id);
      if (old != null && old.parent() == host) {
        old.replaceWith(item);
        return;
      }
      insert(id, item);
    }
    if (old != null) {
      old.remove();
    }
  }

  private void insert(long id, Element item) {
    for (Element next : items.tailMap(id, false).values()) {
      if (next.parent() == host) {
        next.before(item);
        return;
      }
    }
    host.appendChild(item);
  }

  /**
   * Removes all items. The host's children are rebuilt in one step, because removing them one by
   * one is O(n^2).
   */
  private void clear() {
    if (!items.isEmpty()) {
      List<Node> others =
          host.childNodes().stream().filter(child -> !ids.containsKey(child)).toList();
      host.empty().appendChildren(others);
      items.values().forEach(Element::remove);
      items.clear();
      ids.clear();
    }
  }

  /** The per-object state of a {@link Binder}. */
  private static final class BinderState implements Cloneable {
    private volatile @Nullable TableBinding<?> binding;

    /** A clone must not be able to end the original's binding. */
    @Override
    public BinderState clone() {
      return new BinderState();
    }
  }
}
