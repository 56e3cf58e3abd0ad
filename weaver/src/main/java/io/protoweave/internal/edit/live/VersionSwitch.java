package io.protoweave.internal.edit.live;

import io.protoweave.WeaveException;
import io.protoweave.internal.runtime.jvm.Jvm;
import io.protoweave.internal.support.Log;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/**
 * Takes patches of edited classes off and puts another on, at one instant, or else changes nothing.
 *
 * <p>If only code changes, one retransformation does it. Otherwise the new code first goes in with
 * a {@link Gate} before each changed method. The static fields are set and the layers are committed
 * behind the gate, and a second retransformation takes the gates out again.
 */
final class VersionSwitch {
  private final List<LoaderSwitch> parts;
  private final List<Class<?>> batch = new ArrayList<>();
  private final StaticSwitch statics;

  VersionSwitch(List<LoaderSwitch> parts) {
    this.parts = parts;
    statics = new StaticSwitch(parts.stream().flatMap(part -> part.statics.stream()).toList());
  }

  /**
   * Runs the switch.
   *
   * @param commit does the rest of the change. If it throws, the switch is called off
   * @param commitsLayers whether that changes behaviour too
   */
  void run(Runnable commit, boolean commitsLayers) {
    try {
      Set<Class<?>> all = new LinkedHashSet<>();
      for (LoaderSwitch part : parts) {
        part.install();
        part.classes.forEach(edited -> all.add(edited.type));
        all.addAll(part.users());
      }
      batch.addAll(all);
      if (!commitsLayers && parts.stream().allMatch(LoaderSwitch::onlyReplacesCode)) {
        replaceCode(commit);
      } else {
        runBehindTheGate(commit);
      }
    } finally {
      parts.forEach(LoaderSwitch::tidy);
    }
  }

  private void replaceCode(Runnable commit) {
    try {
      refit(part -> part.to);
      commit.run();
    } catch (RuntimeException | Error e) {
      goBack(e);
      throw e;
    } finally {
      parts.forEach(part -> EditSite.reset(part.relinks()));
    }
    parts.forEach(part -> part.home.settle());
  }

  private void runBehindTheGate(Runnable commit) {
    Gate gate = Gate.close();
    boolean isBack = false;
    try {
      EditSite.reset(any -> false);
      refit(LoaderSwitch::gated);
      parts.forEach(part -> EditSite.reset(part.relinks()));
      parts.forEach(LoaderSwitch::startFields);
      statics.run(gate);
      commit.run();
      statics.finish();
      parts.forEach(part -> part.home.settle());
    } catch (RuntimeException | Error e) {
      statics.undo();
      isBack = goBack(e);
      throw e;
    } finally {
      parts.forEach(part -> EditSite.reset(part.relinks()));
      gate.open(isBack);
    }
    try {
      refit(part -> part.to);
    } catch (WeaveException e) {
      Log.print("The patch is on, but its methods keep a check that slows them: " + e.getMessage());
    }
  }

  /**
   * Puts the old code back, and returns whether that worked. The weaver's descriptions need it also
   * if the JVM has changed nothing.
   */
  private boolean goBack(Throwable cause) {
    try {
      refit(part -> part.from);
      return true;
    } catch (WeaveException e) {
      cause.addSuppressed(e);
      Log.print(
          "A patch was called off, and the old code could not be put back: " + e.getMessage());
      return false;
    }
  }

  private void refit(Function<LoaderSwitch, EditState> state) {
    parts.forEach(part -> part.home.setState(state.apply(part)));
    if (!batch.isEmpty()) {
      Jvm.refit(batch);
    }
  }
}
