package io.protoweave.internal.edit.diff;

import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/**
 * How the initialisers of a class's static fields differ between two versions.
 *
 * @param before the {@linkplain StaticInitialisers#signatures() signature} of each field, by its
 *     name
 * @param after the same in the new version
 * @param indirect the fields that differ only in a method which is not the initialiser's own, since
 *     other code calls it too
 * @param otherEffectsDiffer whether the code that belongs to no field differs
 */
public record StaticDiff(
    Map<String, String> before,
    Map<String, String> after,
    Set<String> indirect,
    boolean otherEffectsDiffer) {
  /**
   * Compares two versions.
   *
   * @param forced the fields that are to count as changed in any case
   * @param mark identifies the patch, so that those are made again by another
   */
  public static StaticDiff of(ClassDiff diff, Set<String> forced, String mark) {
    StaticInitialisers first = new StaticInitialisers(diff.before(), diff.beforeText());
    StaticInitialisers second =
        new StaticInitialisers(diff.after(), diff.afterText()).marking(forced, mark);
    StaticDiff statics =
        new StaticDiff(
            first.signatures(),
            second.signatures(),
            new TreeSet<>(),
            !first.otherEffects().equals(second.otherEffects()));
    if (!statics.changed().isEmpty()) {
      Set<String> shared = first.sharedMethods();
      shared.addAll(second.sharedMethods());
      Map<String, String> own = first.signatures(shared);
      Map<String, String> newOwn = second.signatures(shared);
      statics.changed().stream()
          .filter(name -> Objects.equals(own.get(name), newOwn.get(name)))
          .forEach(statics.indirect::add);
    }
    return statics;
  }

  /**
   * Returns the fields that both versions have, with different initialisers. The compiler's tables
   * of an enum are left out.
   */
  public Set<String> changed() {
    Set<String> names = new TreeSet<>(after.keySet());
    names.removeAll(StaticInitialisers.ENUM_TABLES);
    names.removeIf(
        name -> !before.containsKey(name) || Objects.equals(before.get(name), after.get(name)));
    return names;
  }

  /**
   * Returns the fields for which a user may have to choose. An added one may have state from the
   * patch's last version.
   */
  public Set<String> choosable() {
    Set<String> names = changed();
    after.keySet().stream().filter(name -> !before.containsKey(name)).forEach(names::add);
    return names;
  }
}
