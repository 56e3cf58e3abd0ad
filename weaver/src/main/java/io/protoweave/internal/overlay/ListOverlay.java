package io.protoweave.internal.overlay;

import java.io.Serializable;
import java.lang.reflect.Type;
import java.util.AbstractList;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;
import org.jspecify.annotations.Nullable;

/**
 * A list's overlay. An operation on one index checks only the base's size and that element, so it
 * takes constant time; an iteration first checks all.
 */
@SuppressWarnings("serial")
final class ListOverlay extends AbstractList<@Nullable Object> implements Overlay, Serializable {
  private final List<?> base;
  private final Type elementType;
  private final Scope scope;
  private List<Cell> cells = new ArrayList<>();
  private List<Cell> visible = new ArrayList<>();
  private int baseSize;
  private boolean edited;

  ListOverlay(List<?> base, Type elementType, Scope scope) {
    this.base = base;
    this.elementType = elementType;
    this.scope = scope;
  }

  /** Brings the whole pile up to date, and returns what this overlay shows. */
  @Override
  public List<?> snapshot() {
    Deque<ListOverlay> pile = new ArrayDeque<>();
    List<?> at = this;
    while (at instanceof ListOverlay level) {
      pile.push(level);
      at = level.base;
    }
    List<?> shown = Arrays.asList(at.toArray());
    for (ListOverlay level : pile) {
      shown = level.over(shown);
    }
    return shown;
  }

  private List<?> over(List<?> beneath) {
    synchronized (scope) {
      if (beneath.size() != baseSize || cells.stream().anyMatch(cell -> isStale(cell, beneath))) {
        cells = Alignment.realign(cells, beneath);
        visible = new ArrayList<>(cells);
        visible.removeIf(cell -> cell.removed);
        baseSize = beneath.size();
      }
      List<@Nullable Object> shown = new ArrayList<>(visible.size());
      visible.forEach(cell -> shown.add(valueOf(cell)));
      return shown;
    }
  }

  private static boolean isStale(Cell cell, List<?> beneath) {
    return cell.index >= 0 && !cell.holds(beneath.get(cell.index));
  }

  private @Nullable Object valueOf(Cell cell) {
    if (cell.written) {
      return cell.value;
    }
    if (cell.follower == null && scope.hasView(cell.seen)) {
      cell.follower = new Follower(scope, elementType);
    }
    return cell.follower == null ? cell.seen : cell.follower.follow(cell.seen);
  }

  private void refresh(int index) {
    if (base instanceof ListOverlay
        || base.size() != baseSize
        || (index >= 0 && index < visible.size() && isStale(visible.get(index), base))) {
      snapshot();
    }
  }

  @Override
  public int size() {
    synchronized (scope) {
      refresh(-1);
      return visible.size();
    }
  }

  @Override
  public @Nullable Object get(int index) {
    synchronized (scope) {
      refresh(index);
      return valueOf(visible.get(index));
    }
  }

  @Override
  public @Nullable Object set(int index, @Nullable Object element) {
    synchronized (scope) {
      Object old = get(index);
      write(visible.get(index), element);
      return old;
    }
  }

  @Override
  public void add(int index, @Nullable Object element) {
    synchronized (scope) {
      refresh(index);
      Cell cell = new Cell();
      cells.add(index == visible.size() ? cells.size() : cells.indexOf(visible.get(index)), cell);
      visible.add(index, cell);
      write(cell, element);
      modCount++;
    }
  }

  private void write(Cell cell, @Nullable Object element) {
    cell.written = true;
    cell.value = element;
    cell.follower = null;
    edited = true;
  }

  @Override
  public boolean add(@Nullable Object element) {
    synchronized (scope) {
      return super.add(element);
    }
  }

  @Override
  public @Nullable Object remove(int index) {
    synchronized (scope) {
      Object old = set(index, null);
      Cell cell = visible.remove(index);
      cell.removed = true;
      if (cell.index < 0) {
        cells.remove(cells.lastIndexOf(cell));
      }
      modCount++;
      return old;
    }
  }

  @Override
  public Iterator<@Nullable Object> iterator() {
    return listIterator(0);
  }

  @Override
  public ListIterator<@Nullable Object> listIterator(int index) {
    return new Shown(snapshot()).listIterator(index);
  }

  /** What an iteration walks: the elements of one moment. Its edits go to the overlay too. */
  private final class Shown extends AbstractList<@Nullable Object> {
    private final List<@Nullable Object> elements;

    Shown(List<?> elements) {
      this.elements = new ArrayList<>(elements);
    }

    @Override
    public int size() {
      return elements.size();
    }

    @Override
    public @Nullable Object get(int index) {
      return elements.get(index);
    }

    @Override
    public @Nullable Object set(int index, @Nullable Object element) {
      ListOverlay.this.set(index, element);
      return elements.set(index, element);
    }

    @Override
    public void add(int index, @Nullable Object element) {
      ListOverlay.this.add(index, element);
      elements.add(index, element);
    }

    @Override
    public @Nullable Object remove(int index) {
      ListOverlay.this.remove(index);
      return elements.remove(index);
    }
  }

  @Override
  public boolean isEdited() {
    return edited;
  }

  @Override
  public Collection<Follower> followers() {
    List<Follower> followers = new ArrayList<>();
    for (Cell cell : cells) {
      if (cell.follower != null) {
        followers.add(cell.follower);
      }
    }
    return followers;
  }

  private Object writeReplace() {
    return snapshot();
  }
}
