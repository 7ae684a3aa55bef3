"""The versions of the libraries that the tuner is written for."""
import gi

gi.require_versions({"Gst": "1.0", "Gtk": "3.0", "Gdk": "3.0", "GdkPixbuf": "2.0", "Pango": "1.0"})
from gi.repository import Gdk, GdkPixbuf, GLib, GObject, Gst, Gtk, Pango  # noqa: E402

__all__ = ["Gdk", "GdkPixbuf", "GLib", "GObject", "Gst", "Gtk", "Pango"]
