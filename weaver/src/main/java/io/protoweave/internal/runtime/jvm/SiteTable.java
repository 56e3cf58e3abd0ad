package io.protoweave.internal.runtime.jvm;

import io.protoweave.internal.protocol.SiteSpec;
import io.protoweave.internal.protocol.TableRow;
import io.protoweave.internal.protocol.TableSiteForm;
import io.protoweave.internal.transform.emit.TableSiteEmitter;
import io.protoweave.internal.transform.plan.ClassPlan;
import io.protoweave.internal.transform.plan.LayerPlan;
import io.protoweave.internal.transform.plan.MixinInfo;
import io.protoweave.internal.transform.read.ClassPool;
import io.protoweave.internal.transform.weave.Weaver;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;

/**
 * Decides which classes get table sites as they load, and remembers what each site stands for.
 *
 * <p>The bridge's table holds its steps strongly and never frees a row. So only the classes of the
 * system class loader and its parents get table sites, since those loaders are never collected.
 */
public final class SiteTable {
  private static final int NAME_AND_TYPE_TAG = 12;

  /** The sites by their numbers. It is also the lock for itself. */
  private static final List<Entry> ENTRIES = new ArrayList<>();

  /** The internal names of the classes that hold the code of load-time mixins. */
  private static final Set<String> INCLUDED = ConcurrentHashMap.newKeySet();

  private SiteTable() {}

  /** One table site, in the class {@code caller}, and the call site that it replaces. */
  public record Entry(
      @Nullable ClassLoader loader,
      String caller,
      SiteSpec spec,
      String descriptor,
      TableSiteForm form) {}

  public static Entry entry(int number) {
    synchronized (ENTRIES) {
      return ENTRIES.get(number);
    }
  }

  /**
   * Returns a class that has just been woven, with table sites where it may have them. It gets none
   * under a debugger, where a body is entered through its hook, or under a security manager,
   * because any code can ask the bridge for a step.
   */
  @SuppressWarnings("removal")
  static Weaver.Result apply(ClassPool pool, String name, Weaver.Result woven, boolean debugged) {
    byte[] bytes = woven.bytes();
    if (bytes == null
        || debugged
        || System.getSecurityManager() != null
        || !Jvm.isSameOrParent(pool.loader(), ClassLoader.getSystemClassLoader())) {
      return woven;
    }
    if (woven.description().hasGainedMembers()) {
      noteMixins(ClassPlan.of(pool, name));
    }
    return hasCallSites(new ClassReader(bytes))
        ? new Weaver.Result(
            TableSiteEmitter.rewrite(
                pool, bytes, INCLUDED.contains(name), new Rows(pool.loader(), name)),
            woven.description(),
            woven.messages())
        : woven;
  }

  /**
   * A mixin normally loads after the first class that includes it. One that is only for patches
   * keeps its call sites, since a patch needs those anyway.
   */
  private static void noteMixins(ClassPlan plan) {
    for (LayerPlan layer : plan.layers()) {
      MixinInfo mixin = layer.mixin();
      if (mixin != null) {
        INCLUDED.addAll(mixin.code());
      }
    }
  }

  private static boolean hasCallSites(ClassReader reader) {
    char[] buffer = new char[reader.getMaxStringLength()];
    for (int i = 1; i < reader.getItemCount(); i++) {
      int offset = reader.getItem(i);
      if (offset > 0
          && reader.readByte(offset - 1) == NAME_AND_TYPE_TAG
          && reader.readUTF8(offset + 2, buffer).equals(SiteSpec.BOOTSTRAP.getDesc())) {
        return true;
      }
    }
    return false;
  }

  private record Rows(@Nullable ClassLoader loader, String caller)
      implements TableSiteEmitter.Numbering {
    @Override
    public int add(SiteSpec spec, String descriptor, TableSiteForm form) {
      Entry entry = new Entry(loader, caller, spec, descriptor, form);
      synchronized (ENTRIES) {
        if (ENTRIES.size() == TableRow.CAPACITY) {
          return -1;
        }
        ENTRIES.add(entry);
        return ENTRIES.size() - 1;
      }
    }
  }
}
