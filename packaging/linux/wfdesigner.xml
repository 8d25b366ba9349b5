<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-wfdesigner-project">
    <comment>wfdesigner project</comment>
    <sub-class-of type="application/json"/>
    <icon name="wfdesigner"/>
    <glob pattern="*.wfd"/>
  </mime-type>
</mime-info>
