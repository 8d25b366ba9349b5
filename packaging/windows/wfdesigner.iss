; The Windows installer, for Inno Setup 6.3 or later. packaging/bundle.py builds the bundle and then this.
#ifndef Version
  #error Run packaging/bundle.py, or give the version: ISCC /DVersion=1.0.0 wfdesigner.iss
#endif
#define Window "{app}\wfdesigner-window.exe"

[Setup]
AppId=wfdesigner
AppName=wfdesigner
AppVersion={#Version}
VersionInfoVersion={#Version}
SourceDir=..\..
OutputDir=dist
OutputBaseFilename=wfdesigner-{#Version}-setup
SetupIconFile=resources\icons\wfdesigner.ico
UninstallDisplayIcon={#Window}
DefaultDirName={autopf}\wfdesigner
DisableProgramGroupPage=yes
; Engineers seldom have administrator rights, so the default is an install for one user.
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
ChangesAssociations=yes
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: desktopicon; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; An older version's libraries must not mix with the new ones.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "dist\wfdesigner\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs

[Icons]
Name: "{autoprograms}\wfdesigner"; Filename: "{#Window}"; WorkingDir: "{autodocs}"
Name: "{autodesktop}\wfdesigner"; Filename: "{#Window}"; WorkingDir: "{autodocs}"; Tasks: desktopicon

[Registry]
Root: HKA; Subkey: "Software\Classes\.wfd"; ValueType: string; ValueData: "wfdesigner.Project"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.wfd\OpenWithProgids"; ValueType: string; ValueName: "wfdesigner.Project"; ValueData: ""; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\wfdesigner.Project"; ValueType: string; ValueData: "wfdesigner project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\wfdesigner.Project\DefaultIcon"; ValueType: string; ValueData: "{#Window},0"
Root: HKA; Subkey: "Software\Classes\wfdesigner.Project\shell\open\command"; ValueType: string; ValueData: """{#Window}"" ""%1"""

[Run]
; One round of search compiles the kernels for this processor, so that the first real solve does not wait.
Filename: "{#Window}"; Parameters: "solve ""{app}\_internal\wfdesigner_resources\examples\wf-s3.wfd"" --threads 1 --iterations 1 --time-limit 300"; StatusMsg: "Compiling the solver..."; Flags: runasoriginaluser
Filename: "{#Window}"; Description: "{cm:LaunchProgram,wfdesigner}"; Flags: nowait postinstall skipifsilent

[UninstallDelete]
Type: filesandordirs; Name: "{localappdata}\wfdesigner\Cache\kernels"
