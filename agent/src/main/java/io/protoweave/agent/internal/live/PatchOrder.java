package io.protoweave.agent.internal.live;

import io.protoweave.internal.hotfix.PatchBundle;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A request to apply a patch.
 *
 * @param folder the watched folder that it comes from, or null for the command line. A folder's
 *     patch is applied to every copy of its targets, since no user is there to choose a loader
 * @param loader the user's choice among several loaders that hold the targets
 * @param lifetime how long until the patch reverts by itself, if it does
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
