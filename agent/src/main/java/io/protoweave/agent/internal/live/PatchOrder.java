package io.protoweave.agent.internal.live;

import io.protoweave.internal.hotfix.PatchBundle;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What is asked for when a patch is applied.
 *
 * @param folder the followed folder that it comes from; null for the command line. A folder's patch
 *     goes on every copy of its targets, since nobody is there to choose
 * @param loader the user's choice among several loaders that hold the targets
 * @param lifetime after how long it reverts by itself
 */
record PatchOrder(
    String name,
    PatchBundle bundle,
    @Nullable Path folder,
    @Nullable String loader,
    @Nullable Duration lifetime) {
  boolean goesEverywhere() {
    return folder != null || LoadedClasses.ALL.equals(loader);
  }

  String source() {
    return folder == null ? "the command line" : folder.toString();
  }
}
