/**
 * Tests of the emitters. They are in a foreign package because the weaver leaves the classes of its
 * own packages alone, and their fixtures are nested in them.
 */
package com.acme.emit;
