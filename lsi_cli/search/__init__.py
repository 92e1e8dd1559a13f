"""A query passes four stages, once each: understand/, candidates/, scoring/ and present/."""
