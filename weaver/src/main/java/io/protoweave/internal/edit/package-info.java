/**
 * Patches that are new versions of classes. The new version is compared with the loaded one, and
 * fitted to the members that the loaded class has.
 */
@NullMarked
package io.protoweave.internal.edit;

import org.jspecify.annotations.NullMarked;
