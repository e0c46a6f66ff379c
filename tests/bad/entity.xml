<?xml version="1.0"?>
<!DOCTYPE sbml [<!ENTITY notes SYSTEM "notes.txt">]>
<sbml level="3"><model name="&notes;"/></sbml>
