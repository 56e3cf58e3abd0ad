package io.protoweave.mixins;

import io.protoweave.Attributes;
import io.protoweave.Instances;
import io.protoweave.mixins.internal.FollowUpActions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Runs the steps of a save or destroy in order: the before-callbacks, the write, notices to
 * binders, and the after-callbacks.
 */
final class ModelLifecycle {
  private ModelLifecycle() {}

  static void save(Model record) {
    Table<?> table = Table.holding(record);
    TableRows rows = table.rows();
    Identity identity = Identity.of(record);
    boolean isNew;
    // Two threads that save one new object must not make two records.
    synchronized (identity) {
      rows.requireSavable(identity);
      before(record, "beforeSave", record::beforeSave);
      isNew = identity.id() == Identity.UNSAVED;
      if (isNew) {
        before(record, "beforeCreate", record::beforeCreate);
      } else {
        before(record, "beforeUpdate", record::beforeUpdate);
      }
      Map<String, @Nullable Object> values = Attributes.wholeState(record);
      identity.become(rows.put(identity, values, record instanceof Timestamps));
    }
    List<Runnable> steps = new ArrayList<>(rows.notices(identity.id()));
    if (isNew) {
      after(steps, record, "afterCreate", record::afterCreate);
    } else {
      after(steps, record, "afterUpdate", record::afterUpdate);
    }
    after(steps, record, "afterSave", record::afterSave);
    FollowUpActions.runAll(steps);
  }

  static void update(Model record, Map<String, ? extends @Nullable Object> values) {
    Table<?> table = Table.holding(record);
    values.keySet().forEach(table.schema()::typeOf);
    table.rows().requireSavable(Identity.of(record));
    Instances.extend(record, values).save();
  }

  static boolean destroy(Model record) {
    TableRows rows = Table.holding(record).rows();
    Identity identity = Identity.of(record);
    if (rows.behind(identity) == null) {
      return false;
    }
    before(record, "beforeDestroy", record::beforeDestroy);
    if (!rows.remove(identity)) {
      return false;
    }
    List<Runnable> steps = new ArrayList<>(rows.notices(identity.id()));
    after(steps, record, "afterDestroy", record::afterDestroy);
    FollowUpActions.runAll(steps);
    return true;
  }

  private static void before(Model record, String name, Runnable callback) {
    callback.run();
    if (fire(record, name).isDefaultPrevented()) {
      throw new IllegalStateException(
          "A listener of "
              + name
              + " prevented the change to "
              + record.getClass().getName()
              + ".");
    }
  }

  private static void after(List<Runnable> steps, Model record, String name, Runnable callback) {
    steps.add(callback);
    steps.add(() -> fire(record, name));
  }

  private static Event fire(Model record, String name) {
    List<Object> path = ListenerRegistry.bubblePath(record);
    path.add(record.getClass());
    return new Event(name, record, null).deliver(path);
  }
}
